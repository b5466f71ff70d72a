/** @jsxRuntime automatic @jsxImportSource preact */
import type { ComponentChildren } from 'preact';
import {
  type ControllerClass,
  type Extended,
  extendScaffold,
  type Scaffolding,
  translate,
} from '../../extend.ts';
import { type Answer, mayUse } from '../../index.ts';
import { answerDelete, answerRestore, answerTrash, answerUndo } from './answers.ts';
import { trashedByRequest } from './undo.ts';

type Actions = Record<'trash' | 'restore' | 'undoDestroy' | 'deleteForGood', () => Promise<Answer>>;

function ListButtons({ scaffold }: { scaffold: Scaffolding }): ComponentChildren {
  if (!scaffold.leadsTo('destroy') || !mayUse('trash') || !scaffold.build().isWritable())
    return null;
  return (
    <a class="button" href={`${scaffold.path}/trash`}>
      {translate('Trash')}
    </a>
  );
}

/**
 * Adds a trash page to a scaffold whose model has `useTrash`. The page lists the destroyed records,
 * restores them and deletes them for good. The notice after a destroy gets an Undo button. The
 * filters of `destroy` guard all of these.
 *
 * @example
 * ```ts
 * class PostsController extends trash(scaffold(ApplicationController, Post)) {}
 * ```
 */
export function trash<Base extends ControllerClass>(Base: Base): Extended<Base, Actions> {
  const guardedAs = 'destroy';
  return extendScaffold(Base, 'trash', {
    actions: {
      trash: { path: '/trash', methods: ['GET'], guardedAs, answer: answerTrash },
      undoDestroy: {
        path: '/trash/:moment/undo',
        methods: ['POST'],
        guardedAs,
        answer: answerUndo,
      },
      restore: { path: '/:id/restore', methods: ['POST'], guardedAs, answer: answerRestore },
      deleteForGood: {
        path: '/:id/delete_for_good',
        methods: ['GET', 'POST'],
        guardedAs,
        answer: answerDelete,
      },
    },
    ListButtons,
    noticeButton({ options, path }) {
      const moment = trashedByRequest(options.model);
      return moment && { text: translate('Undo'), href: `${path}/trash/${moment.getTime()}/undo` };
    },
  });
}
