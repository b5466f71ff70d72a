// Text, by the name of its field. Addresses and numbers are those that are reserved for examples, so they reach nobody.
import type { InputInfo } from '../../../extend.ts';
import { endingIn, having, ruleFor, type Subject } from './subject.ts';

type Maker = (subject: Subject) => string;

const PEOPLE =
  'user|person|people|author|customer|client|contact|employee|member|student|teacher|patient|doctor|owner|manager|guest|speaker|artist|actor|player|driver|agent|attendee|subscriber|candidate|profile|recipient|sender';
const COMPANIES =
  'company|organi[sz]ation|business|vendor|supplier|manufacturer|publisher|brand|employer|shop|store|account|team';

function capitalized(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

function slugOf(text: string, separator: string): string {
  const words = text
    .normalize('NFKD')
    .replace(/\p{M}|'/gu, '')
    .toLowerCase()
    .match(/[a-z\d]+/g);
  return words?.join(separator) ?? '';
}

const fullName: Maker = ({ firstName, lastName }) => `${firstName} ${lastName}`;
const company: Maker = ({ faker }) => faker.company.name();
const category: Maker = ({ faker }) => faker.commerce.department();
const twoWords: Maker = ({ faker }) =>
  capitalized(`${faker.company.catchPhraseDescriptor()} ${faker.company.catchPhraseNoun()}`);
const headline: Maker = ({ faker }) => faker.company.catchPhrase();
const handle: Maker = (subject) =>
  slugOf(fullName(subject), '.') || subject.faker.string.alpha({ length: 8, casing: 'lower' });
const email: Maker = (subject) => `${handle(subject)}@example.com`;
const host: Maker = ({ faker }) => `${faker.internet.domainWord()}.example.com`;
const url: Maker = (subject) => `https://${host(subject)}`;
const color: Maker = ({ faker }) => faker.color.rgb();
const phone: Maker = (subject) =>
  `+1 ${subject.between(201, 989)} 555 01${subject.faker.string.numeric(2)}`;
const code: Maker = ({ faker }) =>
  `${faker.string.alpha({ length: 3, casing: 'upper' })}-${faker.string.numeric(4)}`;
const sentence: Maker = ({ faker }) => faker.lorem.sentence();

function oneOf(...choices: string[]): Maker {
  return ({ faker }) => faker.helpers.arrayElement(choices);
}

/** What a thing of this kind is called. The kind is a model, or the word before `_name`. */
const NAMES: [RegExp, Maker][] = [
  [endingIn(PEOPLE), fullName],
  [endingIn(COMPANIES), company],
  [endingIn('product|item'), ({ faker }) => faker.commerce.productName()],
  [endingIn('category|department|section'), category],
  [endingIn('tag|label|keyword|topic'), ({ faker }) => faker.word.noun()],
  [endingIn('book'), ({ faker }) => faker.book.title()],
  [endingIn('genre'), ({ faker }) => faker.book.genre()],
  [endingIn('song|track'), ({ faker }) => faker.music.songName()],
  [endingIn('album'), ({ faker }) => faker.music.album()],
  [endingIn('recipe|dish|meal'), ({ faker }) => faker.food.dish()],
  [endingIn('ingredient'), ({ faker }) => faker.food.ingredient()],
  [endingIn('city|town|location|venue|office'), ({ faker }) => faker.location.city()],
  [endingIn('country'), ({ faker }) => faker.location.country()],
  [endingIn('pet|dog|cat'), ({ faker }) => faker.animal.petName()],
  [endingIn('car|vehicle'), ({ faker }) => faker.vehicle.vehicle()],
  [endingIn('job|position'), ({ faker }) => faker.person.jobTitle()],
  [endingIn('task|todo|ticket|issue'), ({ faker }) => capitalized(faker.company.buzzPhrase())],
  [endingIn('file'), ({ faker }) => faker.system.commonFileName()],
];

const name: Maker = (subject) =>
  subject.fact('name', () => (ruleFor(NAMES, subject.noun) ?? twoWords)(subject));

const PERSON = endingIn(PEOPLE);

const title: Maker = (subject) =>
  PERSON.test(subject.noun)
    ? subject.faker.person.jobTitle()
    : subject.fact('name', () => (ruleFor(NAMES, subject.noun) ?? headline)(subject));

const description: Maker = ({ faker, noun }) => {
  if (/(product|item)$/.test(noun)) return `${faker.commerce.productDescription()}.`;
  return /(recipe|dish|meal)$/.test(noun) ? faker.food.description() : faker.lorem.sentences(2);
};

/** The first match counts. */
const FIELDS: [RegExp, Maker][] = [
  [endingIn('e?_?mail(_address)?'), email],
  [endingIn('(first|given)_?name|forename'), ({ firstName }) => firstName],
  [endingIn('(last|family)_?name|surname'), ({ lastName }) => lastName],
  [endingIn('middle_?name'), ({ faker }) => faker.person.middleName()],
  [endingIn('login|user_?name|handle|nick_?name'), handle],
  [endingIn('(full|display)_?name'), fullName],
  [having('phone|telephone|mobile|fax|tel'), phone],
  [endingIn('url|uri|website|web_site|homepage|link'), url],
  [endingIn('domain|host|hostname'), host],
  [endingIn('ip(_address)?'), (subject) => `192.0.2.${subject.between(1, 254)}`],
  [endingIn('slug|permalink'), (subject) => slugOf(name(subject), '-')],
  [/^(name|label)$/, name],
  [/^(title|subject|headline|heading)$/, title],
  [endingIn('subtitle|tagline|slogan|caption'), headline],
  [endingIn('job_title|occupation|profession'), ({ faker }) => faker.person.jobTitle()],
  [endingIn('street|address|address_line'), ({ faker }) => faker.location.streetAddress()],
  [endingIn('zip|zip_?code|post_?code|postal_code'), ({ faker }) => faker.location.zipCode()],
  [endingIn('country_code'), ({ faker }) => faker.location.countryCode()],
  [endingIn('state|province|region'), ({ faker }) => faker.location.state()],
  [endingIn('time_?zone'), oneOf('UTC', 'Europe/Berlin', 'America/New_York', 'Asia/Tokyo')],
  [endingIn('currency(_code)?'), oneOf('USD', 'EUR', 'GBP', 'JPY')],
  [endingIn('locale|language|lang'), oneOf('en', 'de', 'fr', 'es')],
  [endingIn('colou?r'), color],
  [endingIn('isbn'), ({ faker }) => faker.commerce.isbn()],
  [endingIn('iban'), ({ faker }) => faker.finance.iban()],
  [endingIn('version'), ({ faker }) => faker.system.semver()],
  [endingIn('uuid|guid'), ({ faker }) => faker.string.uuid()],
  [endingIn('token|secret|digest|hash|key'), ({ faker }) => faker.string.alphanumeric(32)],
  [endingIn('code|sku|number|reference|ref|serial|id'), code],
  [endingIn('status'), oneOf('new', 'active', 'pending', 'closed')],
  [endingIn('priority|severity'), oneOf('low', 'medium', 'high')],
  [endingIn('size'), oneOf('S', 'M', 'L', 'XL')],
  [endingIn('kind|type'), oneOf('basic', 'standard', 'premium')],
  [endingIn('role'), oneOf('member', 'editor', 'viewer')],
  [endingIn('bio|biography|about'), ({ faker }) => capitalized(faker.person.bio())],
  [endingIn('description|summary|excerpt'), description],
  [endingIn('notes?|comments?|message|remarks?|reason'), sentence],
];

/** For a `customer_name` or an `author`, which is someone or something other than the record itself. */
function nameOfOther(field: string): Maker | undefined {
  return ruleFor(NAMES, field.replace(/_(name|title)$/, ''));
}

function paragraphs(subject: Subject): string {
  const isShort = /(comment|message|note|reply|review)$/.test(subject.noun);
  return isShort
    ? subject.faker.lorem.sentences({ min: 1, max: 3 })
    : subject.faker.lorem.paragraphs({ min: 1, max: 3 }, '\n\n');
}

/** Puts a number where it keeps the text well-formed, and shortens the rest to make room. */
function numbered(text: string, serial: number, longest: number): string {
  const [, head = text, tail = ''] = /^(\S+?)((?:@|\.)example\.com)$/.exec(text) ?? [];
  const isWords = / |^\p{Lu}\p{Ll}/u.test(head);
  const ending = `${isWords ? ' ' : ''}${serial}${tail}`;
  if (ending.length >= longest) return serial.toString(36).toUpperCase();
  return shortened(head, longest - ending.length) + ending;
}

/** At the end of a word, if there is one. */
function shortened(text: string, longest: number): string {
  if (text.length <= longest) return text;
  const [, head, tail] = /^(\S+)(@example\.com)$/.exec(text) ?? [];
  if (head && tail && tail.length < longest) return shortened(head, longest - tail.length) + tail;
  const cut = /^(.*\S)\s/s.exec(text.slice(0, longest + 1))?.[1] ?? text.slice(0, longest);
  return cut.toWellFormed().replace(/[\s.,-]+$/, '');
}

/** Faker reads only plain classes and repetitions. What it makes of any other pattern is then rejected by the field. */
function matching({ faker }: Subject, { source }: RegExp): string {
  const plain = source
    .replace(/^\^|\$$/g, '')
    .replace(/\((?:\?:)?([^()]*)\)(?![?*+{])/g, (_all, choices: string) =>
      faker.helpers.arrayElement(choices.split('|')),
    )
    .replace(/\[[^\]]*\]/g, (set) => set.replaceAll('\\d', '0-9').replaceAll('\\w', 'a-z'))
    .replaceAll('\\d', '[0-9]')
    .replaceAll('\\w', '[a-z]')
    .replaceAll('\\s', ' ')
    .replace(/\\([.+/-])/g, '$1')
    .replace(/\][+*]/g, ']{4,8}');
  try {
    return faker.helpers.fromRegExp(plain);
  } catch {
    return '';
  }
}

const makers = new WeakMap<InputInfo, Maker>();

function makerFor(field: InputInfo, fieldName: string): Maker {
  const maker =
    makers.get(field) ??
    ruleFor(FIELDS, fieldName) ??
    (field.type === 'text' ? paragraphs : (nameOfOther(fieldName) ?? twoWords));
  makers.set(field, maker);
  return maker;
}

/** The most plausible text first, then others for a field with a format or a type of its own. */
export function* textsFor(
  subject: Subject,
  field: InputInfo,
  fieldName: string,
  serial: number | undefined,
): Generator<string> {
  const { minLength = 0, maxLength = Infinity, pattern } = field.limits;
  const fitted = (made: string): string => {
    const separator = /\s/.test(made) || field.type === 'text' ? ' ' : '';
    let text = made;
    while (text.length < minLength) text += separator + subject.faker.lorem.word();
    if (serial !== undefined) return numbered(text, serial, maxLength);
    const short = shortened(text, maxLength);
    return short.length < minLength ? text.slice(0, maxLength) : short;
  };
  const best = makerFor(field, fieldName)(subject);
  yield fitted(best);
  if (pattern) yield matching(subject, pattern);
  yield fitted(slugOf(best, ''));
  for (const maker of [email, url, color, phone, code]) yield fitted(maker(subject));
  yield String(serial ?? subject.between(1, 100));
}
