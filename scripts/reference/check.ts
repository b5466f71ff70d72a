// Checks the doc comments that docs/reference is generated from:
//
//   node --import tsx scripts/reference/check.ts                       everything
//   node --import tsx scripts/reference/check.ts runtime/src/mail ...  only these files or folders
//   node --import tsx scripts/reference/check.ts '#railsish/jobs' ...  only these entries
//
// Every public export needs a doc comment with plain prose, then an `@example` tag on a line of its
// own, then a fenced `ts` or `tsx` block that uses the export. A library's export has its comment
// above the re-export. Members and options need only prose, and may have examples too.
//
// Each example is type-checked as a module of its own. It leaves out the imports of public exports and
// of whatever a file in test/samples/reference exports: the models User, Post, Comment and Tag, the
// records user, post, comment and tag, and more. It imports anything else itself.
//
// The reference lists the members of a class that have a doc comment, all members of an interface,
// and the types that their signatures name. `@internal` hides a member or a type. In generators/, that
// tag also removes it from the published .d.ts files.
import { publicEntries } from './entries.ts';
import { type Choice, findTypeErrors, findUndocumented } from './examples.ts';
import { outlineOf, withParts } from './outline.ts';

const pages = outlineOf(publicEntries());
const wanted = process.argv.slice(2);

function choiceOf(word: string): Choice {
  return ({ module }, { specifier }) => specifier === word || module.path.startsWith(word);
}

const unknown = wanted.filter(
  (word) =>
    !pages.some(({ exports, supportingTypes, entry }) =>
      [...exports, ...supportingTypes].flatMap(withParts).some((it) => choiceOf(word)(it, entry)),
    ),
);
const isChosen: Choice = (item, entry) =>
  wanted.length === 0 || wanted.some((word) => choiceOf(word)(item, entry));
const problems = [
  ...unknown.map((word) => `${word}: is not an entry, and nothing in the reference has this path`),
  ...findUndocumented(pages, isChosen),
  ...findTypeErrors(pages, isChosen),
];
for (const problem of problems) console.log(problem);
console.log(`${problems.length} problems`);
if (problems.length > 0) process.exitCode = 1;
