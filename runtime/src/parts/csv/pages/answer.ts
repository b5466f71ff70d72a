import { allowBack, type Scaffolding } from '../../../extend.ts';
import { type Answer, SecurityViolation } from '../../../index.ts';
import { choicesOf } from '../importing/choices.ts';
import { ConfirmationView } from './confirmation.tsx';
import { ImportView } from './import_form.tsx';
import { importFile } from './importing.ts';
import { noticeOf } from './outcome.tsx';
import { carried, sentFileIn } from './sent_file.ts';

export async function answerImport(scaffold: Scaffolding, maxBytes: number): Promise<Answer> {
  const { controller, options } = scaffold;
  if (!scaffold.build().isWritable()) throw new SecurityViolation('create', options.model.name);
  const choices = choicesOf(controller);
  if (!controller.isPost) return scaffold.render('import', ImportView, { choices, maxBytes });

  const sent = sentFileIn(controller.body, maxBytes);
  const report = await importFile(scaffold, sent, choices);
  const status = report.problemCount > 0 ? 422 : 200;
  if (controller.wantsJson) return controller.json(report, status);
  if (status === 200 && !choices.isTrial && !report.needsConfirmation)
    return controller.redirect(scaffold.listPath, { notice: noticeOf(report) });

  const file =
    sent && report.readAs
      ? await carried(sent, controller.request.routeOptions.bodyLimit)
      : undefined;
  // After the import, sending the file again would find nothing to confirm, and add its new rows a second time.
  if (report.needsConfirmation) allowBack();
  return report.needsConfirmation
    ? scaffold.render(
        'confirm_import',
        ConfirmationView,
        { choices, report, file },
        choices.confirmed ? 409 : 200,
      )
    : scaffold.render('import', ImportView, { choices, maxBytes, report, file }, status);
}
