// Type-checked inside a generated app. Each line under an expect-error comment has to be refused.
// biome-ignore-all lint/correctness/useJsxKeyInIterable: nothing here is rendered
import type { ComponentChildren } from 'preact';
import { Island } from '#railsish';
import { Post } from './models.ts';

interface Tree {
  name: string;
  kind?: 'leaf' | 'branch';
  branches: readonly Tree[];
}

declare function Optional(props: { start?: number }): null;
declare function Bare(): null;
declare function Card(props: { post: { id: number }; tree?: Tree; pair?: [number, string] }): null;
declare function Clock(props: { at: Date }): null;
declare function Clicker(props: { onClick(): void }): null;
declare function Frame(props: { children: ComponentChildren }): null;
declare const tree: Tree;
const post = await Post.find(1);

export const accepted = [
  <Island component={Bare} />,
  <Island component={Optional} />,
  <Island component={Optional} props={{ start: 1 }} />,
  <Island component={Card} props={{ post: { id: post.id }, tree, pair: [1, 'a'] }} />,
  <Island component={Card} props={{ post: { id: 1 }, tree: { ...tree, kind: 'leaf' } }} />,
];

export const refused = [
  // @ts-expect-error
  <Island component={Card} />,
  // @ts-expect-error
  <Island component={Card} props={{}} />,
  // @ts-expect-error
  <Island component={Optional} props={{ start: '1' }} />,
  // @ts-expect-error
  <Island component={Optional} props={{ start: 1, stop: 2 }} />,
  // @ts-expect-error
  <Island component={Card} props={{ post }} />,
  // @ts-expect-error
  <Island component={Clock} props={{ at: new Date() }} />,
  // @ts-expect-error
  <Island component={Clicker} props={{ onClick() {} }} />,
  // @ts-expect-error
  <Island component={Frame} props={{ children: <b /> }} />,
  // @ts-expect-error
  <Island component={Optional}>text</Island>,
];
