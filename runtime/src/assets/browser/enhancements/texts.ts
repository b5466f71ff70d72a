// What the script says. The server imports this file too, and puts the translations into the page.

/** Marks a key, for the tools that collect them. The runtime's own function does not run in a browser. */
function translatable(key: string): string {
  return key;
}

/** A placeholder here is a plain name in braces, because the script has no ICU library. */
export const ENGLISH = {
  typeToSearch: translatable('Type to search.'),
  searching: translatable('Searching…'),
  matchesFor: translatable('Matches for {label}'),
  clear: translatable('Clear'),
  clearChoice: translatable('Clear the choice of {label}'),
  chosen: translatable('Chosen.'),
  nothingChosen: translatable('Nothing is chosen.'),
  noMatchChosen: translatable('No match has been chosen.'),
  add: translatable('Add…'),
  addTo: translatable('Add to {label}'),
  added: translatable('Added {label}.'),
  sessionEnded: translatable(
    'Your session has ended. Log in again in another tab, then search again.',
  ),
  searchRefused: translatable(
    'You may no longer search here. You may have to log in again in another tab.',
  ),
  searchFailed: translatable('The search failed. Press Enter to try again.'),
  moved: translatable('Now at position {position}'),
  removed: translatable('Removed'),
  working: translatable('Working… Please keep this page open.'),
  uploading: translatable('Uploading and processing… Please keep this page open.'),
  stopWaiting: translatable('Stop waiting'),
};

export const PLACEHOLDER = /\{(\w+)\}/g;
