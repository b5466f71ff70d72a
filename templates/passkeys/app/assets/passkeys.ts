// Sends the forms of app/views/user/passkeys/form.tsx. It fetches a challenge, has the user's device
// answer it, and posts that answer. The messages are in the form's data attributes.
import {
  browserSupportsWebAuthn,
  startAuthentication,
  startRegistration,
} from '@simplewebauthn/browser';

/** The data attribute with the message for each of the browser's errors. */
const MESSAGES: Record<string, string> = {
  AbortError: 'cancelled',
  NotAllowedError: 'cancelled',
  InvalidStateError: 'duplicate',
  NotSupportedError: 'unsupported',
  SecurityError: 'address',
};

/** Puts the device's answer into the input. If there is none, it returns the reason. */
async function askDevice(
  form: HTMLFormElement,
  input: HTMLInputElement,
): Promise<string | undefined> {
  const { passkey: kind, options = '' } = input.dataset;
  if (!browserSupportsWebAuthn()) return input.dataset.unsupported;
  const response = await fetch(options, {
    method: 'POST',
    // The second header asks for errors in the visitor's language. Other JSON is in English.
    headers: { 'content-type': 'application/json', 'x-for-page': '1' },
    body: JSON.stringify(Object.fromEntries(new FormData(form))),
  });
  const optionsJSON = await response.json();
  if (!response.ok) return optionsJSON.error ?? input.dataset.failed;
  const start = kind === 'create' ? startRegistration : startAuthentication;
  input.value = JSON.stringify(await start({ optionsJSON }));
  return undefined;
}

function enhance(form: HTMLFormElement, input: HTMLInputElement): void {
  const alert = form.querySelector<HTMLElement>('[role="alert"]');
  let isBusy = false;
  form.addEventListener('submit', async (event) => {
    event.preventDefault();
    if (isBusy || !alert) return;
    isBusy = true;
    alert.hidden = true;
    const problem = await askDevice(form, input).catch(
      (error: Error) => input.dataset[MESSAGES[error.name] ?? 'failed'],
    );
    if (!problem) return form.submit();
    alert.textContent = problem;
    alert.hidden = false;
    isBusy = false;
  });
  // The Back button can bring the page back as it was left.
  addEventListener('pageshow', () => {
    isBusy = false;
  });
}

for (const input of document.querySelectorAll<HTMLInputElement>('input[data-passkey]'))
  if (input.form) enhance(input.form, input);
