// What the reference holds: the public exports, their members, and the types that those name.
import type { Node } from '@babel/types';
import type { DocComment } from './comments.ts';
import type { Entry } from './entries.ts';
import { type Member, membersOf, membersOfType } from './members.ts';
import { type Declaration, findDeclaration, type Module } from './modules.ts';
import { type Signature, signatureOf, typesIn } from './signatures.ts';
import { type Subject, subjectsOf } from './subjects.ts';

/** An export, a supporting type, a member or an option. */
export interface Item {
  name: string;
  module: Module;
  /** Identifies the item, wherever it is listed. */
  node: Node;
  doc: DocComment | undefined;
  signatures: Signature[];
  /** The properties of each parameter that is an object of options or props. */
  options: { parameter: string; items: Item[] }[];
  members: Item[];
  /** The types in its signatures, apart from those that `options` spells out. */
  types: Declaration[];
  isStatic?: boolean;
  library?: string | undefined;
}

export interface Page extends Omit<Subject, 'exports'> {
  exports: Item[];
  /** Types that cannot be imported, but that this page is the first to name. */
  supportingTypes: Item[];
}

function declarationOf(module: Module, type: Node): Declaration | undefined {
  return type.type === 'TSTypeReference' && type.typeName.type === 'Identifier'
    ? findDeclaration(module, type.typeName.name)
    : undefined;
}

class Outline {
  /** The declarations that have a heading of their own. */
  readonly #placed: Set<Node>;
  readonly #exported: ReadonlySet<Node>;

  constructor(entries: readonly Entry[]) {
    const exports = entries.flatMap((entry) => entry.exports);
    this.#exported = new Set(exports.map(({ declaration }) => declaration.nodes[0]));
    this.#placed = new Set(this.#exported);
  }

  /** `type Query = InnerQuery` shows the inner type's members, so that needs no heading. */
  #aliased({ module, nodes: [node] }: Declaration): Declaration | undefined {
    return node.type === 'TSTypeAliasDeclaration'
      ? declarationOf(module, node.typeAnnotation)
      : undefined;
  }

  /** A class links to its base class if that is exported, and does not repeat its members. */
  #exportedBase({ module, nodes: [node] }: Declaration): Declaration | undefined {
    if (node.type !== 'ClassDeclaration' || node.superClass?.type !== 'Identifier')
      return undefined;
    const base = findDeclaration(module, node.superClass.name);
    return base && this.#exported.has(base.nodes[0]) ? base : undefined;
  }

  #optionsOf({ module, owner, parameters }: Signature) {
    return parameters.flatMap(({ name, type }) => {
      const declaration = declarationOf(module, type);
      const isExported = declaration && this.#exported.has(declaration.nodes[0]);
      if (isExported && !/^(options|props)$/.test(name)) return [];
      const members = membersOfType(module, type, owner);
      if (members.length === 0 || members.some(({ isOfClass }) => isOfClass)) return [];
      // The signature already says all there is to say about `{ id: number }`.
      if (type.type === 'TSTypeLiteral' && !members.some(({ doc }) => doc)) return [];
      return [{ parameter: name, declaration, members }];
    });
  }

  #item(source: Declaration | Member, name: string, hasOptions = true): Item {
    const { module, nodes, doc } = source;
    const signatures = nodes.map((node) => signatureOf(module, node, name));
    const options = (hasOptions ? signatures : [])
      .flatMap((signature) => this.#optionsOf(signature))
      .filter((one, index, all) => all.findIndex((o) => o.parameter === one.parameter) === index);
    const spelledOut = options.map(({ declaration }) => declaration?.nodes[0]);
    return {
      name,
      module,
      node: nodes[0],
      doc,
      signatures,
      options: options.map(({ parameter, members }) => ({
        parameter,
        items: members.map((member) => this.#item(member, member.name, false)),
      })),
      members: [],
      types: signatures.flatMap(typesIn).filter(({ nodes }) => !spelledOut.includes(nodes[0])),
    };
  }

  #declared(declaration: Declaration, name: string): Item {
    const { module, nodes, doc, library } = declaration;
    if (library) {
      const nothing = { signatures: [], options: [], members: [], types: [] };
      return { name, module, node: nodes[0], doc, library, ...nothing };
    }
    const base = this.#exportedBase(declaration);
    const inherited = base ? membersOf(base).map((member) => member.nodes[0]) : [];
    const members = membersOf(declaration)
      .filter((member) => !inherited.includes(member.nodes[0]))
      .map((member) => ({ ...this.#item(member, member.name), isStatic: member.isStatic }));
    const item = this.#item(declaration, name);
    return { ...item, members, types: base ? [base, ...item.types] : item.types };
  }

  /** A type is worth a heading if it has a doc comment or members, or is a list of allowed values. */
  #supporting(declaration: Declaration): Item | undefined {
    const [node] = declaration.nodes;
    if (this.#placed.has(node) || declaration.doc?.isInternal) return undefined;
    this.#placed.add(node);
    const item = this.#declared(declaration, declaration.name);
    const isUnion =
      node.type === 'TSTypeAliasDeclaration' && node.typeAnnotation.type === 'TSUnionType';
    return item.doc || item.members.length > 0 || isUnion ? item : undefined;
  }

  pages(subjects: readonly Subject[]): Page[] {
    for (const { declaration } of subjects.flatMap(({ exports }) => exports)) {
      const inner = this.#aliased(declaration);
      if (inner && membersOf(inner).length > 0) this.#placed.add(inner.nodes[0]);
    }
    return subjects.map((subject) => {
      const exports = subject.exports.map(({ name, declaration }) =>
        this.#declared(declaration, name),
      );
      const items = [...exports];
      // The loop also visits the items that it adds.
      for (const item of items)
        for (const type of withParts(item).flatMap(({ types }) => types)) {
          const supporting = this.#supporting(type);
          if (supporting) items.push(supporting);
        }
      const supportingTypes = items
        .slice(exports.length)
        .sort((a, b) => a.name.localeCompare(b.name, 'en'));
      return { ...subject, exports, supportingTypes };
    });
  }
}

/** An item, its options and its members, and theirs. */
export function withParts(item: Item): Item[] {
  const parts = [...item.options.flatMap(({ items }) => items), ...item.members];
  return [item, ...parts.flatMap(withParts)];
}

export function outlineOf(entries: readonly Entry[]): Page[] {
  return new Outline(entries).pages(entries.flatMap(subjectsOf));
}
