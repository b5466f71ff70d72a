import assert from 'node:assert/strict';
import { concern, enumeration, methodFamily, model } from '#railsish';
import { Timetable } from '../../samples/types/timetable.ts';
import { BLOG_TABLES, Post } from '../../support/blog.ts';
import { useTables } from '../../support/runtime.ts';

describe('method families and concerns', () => {
  useTables(BLOG_TABLES);

  it('give a timetable one method for each station', () => {
    const waits = (time) => {
      const timetable = new Timetable(new Date(time));
      return [
        timetable.porterMinutesTilNext(),
        timetable.unionMinutesTilNext(),
        timetable.parkMinutesTilNext(),
      ];
    };
    assert.deepEqual(waits('2023-03-10T10:00'), [45, 'no service', 55]);
    assert.deepEqual(waits('2023-03-10T13:05'), [40, 20, 10]);
    assert.deepEqual(waits('2023-03-11T13:20'), ['no service', 5, 55]);
  });

  it("give an enum's values a test and a query each", async () => {
    await Post.create({ title: 'a', status: 'draft' });
    const post = await Post.create({ title: 'b', status: 'in_review' });
    assert.deepEqual([post.isInReview(), post.isDraft()], [true, false]);
    assert.deepEqual((await Post.inReview().all()).map(String), ['b']);
  });

  it('never hide a member that is there', () => {
    assert.throws(
      () => model('a', { state: enumeration(['new']) }),
      /already has a member "isNew"/,
    );
    assert.throws(() => methodFamily(Map, '*', ['get'], () => 1), /already has a member "get"/);
    assert.equal(
      model('a', { state: enumeration(['new'], { prefix: true }) })
        .build({ state: 'new' })
        .isStateNew(),
      true,
    );
  });

  it("add a concern's checks to one model only", async () => {
    const polite = concern(
      (Base) =>
        class extends Base {
          static {
            this.validate((post) => post.title.includes('!') && post.errors.add('title', 'shouts'));
          }
        },
    );
    class PolitePost extends polite(Post) {}
    assert.deepEqual(
      [
        await PolitePost.build({ title: 'Hi!' }).isValid(),
        await Post.build({ title: 'Hi!' }).isValid(),
      ],
      [false, true],
    );
  });
});
