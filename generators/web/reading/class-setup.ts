import type { CallExpression, Class, Node } from '@babel/types';
import { references } from '../../core/syntax/imports.ts';
import { childrenOf, descendants, keyOf, stringOf } from '../../core/syntax/source.ts';
import type { Tree } from '../../core/tree/tree.ts';
import { type Binding, isLocated, type Located, Modules, runtimeName } from './modules.ts';

// Reads what a model or controller does to itself as it loads: in its static blocks, and in the base classes,
// concerns and helper functions that those lead to. Code elsewhere can add more, so whatever keeps a record or a
// route closed must not depend on finding nothing here.

export interface SetupCall {
  /** A static method such as `letSee`, or a function of the runtime such as `scaffold`. */
  name: string;
  /** Empty where the method is only named, as in `const see = this.letSee`. */
  args: Node[];
  path: string;
  /** False if it is under a condition, or in a function that may never be called. */
  isCertain: boolean;
}

interface Position {
  path: string;
  isCertain: boolean;
  /** Whether a class that is named here is one that ours extends. */
  isBase: boolean;
}

const BRANCHES = /^(If|Switch|Try|For|ForIn|ForOf|While|DoWhile)Statement$|^(Conditional|Logical)/;
const FUNCTIONS = /Function(Expression|Declaration)$|Method$/;
const TYPES = /^TS(?!As|Satisfies|NonNull|Instantiation)/;

function isClass(node: Node): node is Class {
  return node.type === 'ClassDeclaration' || node.type === 'ClassExpression';
}

function memberName(node: Node): string | undefined {
  if (node.type !== 'MemberExpression') return undefined;
  if (node.computed) return stringOf(node.property);
  return node.property.type === 'Identifier' ? node.property.name : undefined;
}

export class ClassSetup {
  readonly modules: Modules;
  /** The methods and properties of the class, and of those that it extends. */
  readonly members: Located[] = [];
  /** The files of those classes, its own first. */
  readonly files: string[] = [];
  readonly #calls: SetupCall[] = [];
  readonly #ignored: readonly string[];
  readonly #visited = new Set<Node>();
  readonly #own: Node | undefined;
  #isComplete = true;

  /** `ignored` are files whose classes and functions are left out. */
  constructor(tree: Tree, path: string, className: string, ignored: readonly string[] = []) {
    this.modules = new Modules(tree);
    this.#ignored = ignored;
    const own = this.modules.local(path, className);
    const start = { path, isCertain: true, isBase: true };
    this.#own = isLocated(own) ? own.node : undefined;
    this.#follow(own ?? 'unreadable', start);
    for (const each of this.modules.statementsOf(path) ?? [])
      if (!each.type.endsWith('Declaration') && references(each).has(className))
        this.#visit(each, { ...start, isBase: false });
    // The list grows as static methods call others.
    for (const { name, isCertain } of this.#calls)
      for (const { node, path: file } of this.members)
        if (node.type === 'ClassMethod' && node.static && keyOf(node) === name)
          this.#enter(node, { path: file, isCertain, isBase: false });
  }

  /** False if it leads to code that cannot be read, such as another package's. */
  get isComplete(): boolean {
    return this.#isComplete;
  }

  /** The members that it has from its concerns and base classes. */
  get inherited(): Located[] {
    const own: Node[] = this.#own && isClass(this.#own) ? this.#own.body.body : [];
    return this.members.filter(({ node }) => !own.includes(node));
  }

  calls(...names: string[]): SetupCall[] {
    return this.#calls.filter(({ name }) => names.includes(name));
  }

  #follow(binding: Binding, at: Position): void {
    if (binding === 'unreadable') this.#isComplete = false;
    if (!isLocated(binding) || this.#ignored.includes(binding.path)) return;
    if (at.isBase || !isClass(binding.node))
      this.#enter(binding.node, { ...at, path: binding.path });
  }

  /** Reads a declaration, or the body of a function that is called. */
  #enter(node: Node, at: Position): void {
    if (this.#visited.has(node)) return;
    this.#visited.add(node);
    if (FUNCTIONS.test(node.type)) this.#visitAll(childrenOf(node), at);
    else this.#visit(node, at);
  }

  #visitAll(nodes: readonly Node[], at: Position): void {
    let here = at;
    for (const node of nodes) {
      this.#visit(node, here);
      const mayReturn =
        BRANCHES.test(node.type) &&
        descendants(node).some(({ type }) => type === 'ReturnStatement');
      if (mayReturn) here = { ...at, isCertain: false };
    }
  }

  #visit(node: Node, at: Position): void {
    const unsure = { ...at, isCertain: false };
    if (TYPES.test(node.type)) return;
    if (isClass(node)) this.#visitClass(node, at);
    else if (node.type === 'CallExpression') this.#visitCall(node, at);
    else if (node.type === 'Identifier')
      this.#follow(this.modules.bindingOf({ node, path: at.path }), at.isBase ? at : unsure);
    else if (node.type === 'MemberExpression') this.#visitMember(node, [], unsure);
    else if (node.type === 'ObjectProperty') this.#visit(node.value, at);
    else if (node.type === 'ObjectPattern')
      for (const each of node.properties) this.#note(keyOf(each), [], unsure);
    else {
      const isSure = !BRANCHES.test(node.type) && !FUNCTIONS.test(node.type);
      this.#visitAll(childrenOf(node), isSure ? at : unsure);
    }
  }

  #visitClass({ superClass, body }: Class, at: Position): void {
    this.files.push(at.path);
    if (superClass) this.#visit(superClass, { ...at, isBase: true });
    for (const node of body.body) {
      this.members.push({ node, path: at.path });
      if (node.type === 'StaticBlock' || (node.type === 'ClassProperty' && node.static))
        this.#visit(node, { ...at, isBase: false });
    }
  }

  #visitCall({ callee, arguments: args }: CallExpression, at: Position): void {
    const binding = this.modules.bindingOf({ node: callee, path: at.path });
    const [macro, [first]] = [runtimeName(binding), args];
    if (macro) {
      this.#note(macro, args, at);
      // The other arguments name models and options.
      if (first) this.#enter(first, at);
    } else if (binding || callee.type !== 'MemberExpression') {
      if (binding) this.#follow(binding, at);
      else this.#visit(callee, at);
      this.#visitAll(args, at);
    } else {
      this.#visitMember(callee, args, at);
      // What a class gives to its own methods, such as a rule or a callback, runs later.
      if (callee.object.type !== 'ThisExpression') this.#visitAll(args, at);
    }
  }

  #visitMember(node: Node & { object: Node }, args: Node[], at: Position): void {
    const owner = this.modules.bindingOf({ node: node.object, path: at.path });
    const exported = this.modules.bindingOf({ node, path: at.path });
    const name = memberName(node);
    if (exported) this.#follow(exported, at);
    else if (isLocated(owner) && isClass(owner.node) && owner.node !== this.#own) {
      const method = owner.node.body.body.find((each) => name && keyOf(each) === name);
      if (method) this.#enter(method, { ...at, path: owner.path });
    } else {
      this.#note(name, args, at);
      this.#visit(node.object, { ...at, isBase: false });
    }
  }

  #note(name: string | undefined, args: Node[], { path, isCertain }: Position): void {
    if (name) this.#calls.push({ name, args, path, isCertain });
    else this.#isComplete = false;
  }
}
