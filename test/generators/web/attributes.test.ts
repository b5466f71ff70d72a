import assert from 'node:assert/strict';
import { formatAttribute, parseAttributes } from '../../../generators/web/fields/attributes.ts';
import { newApp } from '../../support/project.ts';

describe('attributes', () => {
  for (const [typed, meaning] of [
    ['first-name:string', 'first_name:string'],
    ['firstName', 'first_name:string'],
    ['FirstName', 'first_name:string'],
    ['title!', 'title:string!'],
    ['slug:uniq', 'slug:string:uniq'],
    ['code:string!{40}:index', 'code:string{40}!:index'],
    ['price:decimal{10,2}', 'price:decimal{10.2}'],
    ['author_id:belongs_to{Admin::User}!', 'author:references{Admin::User}!'],
    ['status:enum!:draft:inReview:index', 'status:enum!:draft:in_review:index'],
  ]) {
    it(`reads ${typed} as ${meaning}`, () =>
      assert.deepEqual(parseAttributes([typed]).map(formatAttribute), [meaning]));
  }

  for (const [typed, message] of [
    ['string:title', /Did you mean title:string\?/],
    ['title:strng', /Did you mean string\?/],
    ['age:int', /Did you mean integer\?/],
    ['title:string:indxe', /Did you mean index\?/],
    ['price:decimal10 price:decimal2', /Quote it.*\{10\.2\}/],
    ['price:decimal{2.5}', /decimal\{10\.2\}/],
    ['age:integer{4}', /takes nothing in braces/],
    ['title title:text', /duplicates/],
    ['author:references author_id:integer', /duplicates/],
    ['id:integer', /already has id/],
    ['created_at:datetime', /already has created_at/],
    ['save:boolean', /already has save/],
    ['constructor', /already has constructor/],
    ['__proto__', /starts with a letter/],
    ['status:enum', /needs its values/],
    ["status:enum:it's", /cannot be an enum value/],
    ['floor:enum:level_1:level1', /level_1 and level1 would have methods of the same name/],
    ['find:enum:by:new', /method findBy/],
    ['a:enum:new:b c:enum:a_b', /method aB/],
    ['author:references', /model Author\b.*author:references\{User\}/],
    ['parent:references{Post}!', /its own model/],
    ['--skip-migraton', /Did you mean --skip-migration\?/],
    ['--pretned', /Did you mean --pretend\?/],
    ['--plural', /needs a value/],
    ['--force --skip', /Choose one/],
  ]) {
    it(`refuses ${typed}`, async () => (await newApp()).refuses(`model Post ${typed}`, message));
  }

  it("takes commas for those between an enum's values", async () => {
    const plain = (
      await newApp('model Post title status:enum:draft:live:gone:index body:text')
    ).read('app/models/post.ts');
    for (const generator of ['model', 'scaffold']) {
      const app = await newApp(
        `${generator} Post title,status:enum:draft,live,gone:index,body:text`,
      );
      assert.equal(app.read('app/models/post.ts'), plain);
      assert.match(await app.generate('update'), /Everything is up to date/);
    }
  });

  it('says what it made of values that may be meant otherwise', async () => {
    const output = await (await newApp()).generate(
      'model Price currency:enum:USD:EUR state:enum:on, off',
    );
    assert.match(output, /currency are stored in lower-case snake case: usd, eur/);
    assert.match(output, /state has only one value, and off was read as a separate column/);
  });

  it('ignores commas, and never lets a flag swallow a word', async () => {
    const plain = (await newApp('model Post title body:text')).read('app/models/post.ts');
    for (const command of [
      'model Post title:string, body:text',
      'model Post title,body:text',
      'model --force Post title -q body:text',
    ]) {
      assert.equal((await newApp(command)).read('app/models/post.ts'), plain);
    }
  });
});
