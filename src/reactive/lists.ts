import { fail } from '../errors'
import { ambient } from './ambient'
import { assertWritable } from './batch'
import type { Container } from './containers'
import { INTERCEPTS_READS } from './links'
import { isState, ITEMS, nodeOf, toLive, unwrap, type StateNode } from './node'
import { submit } from './write'

type Method = (this: Container, ...args: Container[]) => unknown

/** The node to write to, when a method is called on state or on a writable view of it. */
export function writableNodeOf(container: unknown): StateNode {
  const node = nodeOf(container)
  if (!node || !isState(node, unwrap(container))) fail('write to snapshot')
  assertWritable()
  return node
}

function spliceNode(node: StateNode, start: number, count: number, added: unknown[]): unknown[] {
  const { length } = node.raw
  const key = start < 0 ? Math.max(length + start, 0) : Math.min(start, length)
  const removed = Array.prototype.slice.call(node.raw, key, key + Math.max(count, 0))
  submit({ node, key, removed, added })
  // The edit may be kept for an undo, so the caller gets a list of its own.
  return removed.slice()
}

const integer = (value: number): number => Math.trunc(value) || 0

/** Each call is one edit, where the built-in method would write to every index that moves. */
const splices: Record<string, (node: StateNode, args: Container[]) => unknown> = {
  push: (node, items) => (spliceNode(node, Infinity, 0, items), node.raw.length),
  unshift: (node, items) => (spliceNode(node, 0, 0, items), node.raw.length),
  pop: node => spliceNode(node, -1, 1, [])[0],
  shift: node => spliceNode(node, 0, 1, [])[0],
  splice: (node, args) =>
    spliceNode(node, integer(args[0]), args.length === 1 ? Infinity : integer(args[1]), args.slice(2)),
}

function replace(native: Method, name: string): Method {
  if (Object.hasOwn(splices, name)) {
    return function (...args) {
      return splices[name](writableNodeOf(this), args)
    }
  }
  if (/^(sort|reverse|fill|copyWithin)$/.test(name)) {
    return function (...args) {
      const node = writableNodeOf(this)
      const removed = [].concat(node.raw)
      node.track(ITEMS)
      submit({ node, key: 0, removed, added: native.apply(removed.slice(), args) as unknown[], whole: true })
      return this
    }
  }
  const searches = /^(includes|indexOf|lastIndexOf)$/.test(name)
  if (!searches && !/^(values|entries|forEach|map|flatMap|filter|find.*|some|every|reduce.*|join|slice)$/.test(name))
    return native
  return function (...args) {
    const node = nodeOf(this)
    // One dependency and no traps, unless the list itself could escape as a callback's last argument.
    const direct =
      this === node?.live &&
      !(node!.flags & INTERCEPTS_READS || ambient.hydrating) &&
      !(typeof args[0] === 'function' && args[0].length > (name.startsWith('reduce') ? 3 : 2))
    if (direct) node!.track(ITEMS)
    if (searches) args[0] = toLive(args[0])
    return native.apply(direct ? node!.raw : searches ? Array.from(this, toLive) : this, args)
  }
}

const replacements = new Map<unknown, Method>()

/** What state offers in place of a built-in list method. Any other function is returned as it is. */
export function listMethod(method: Container): unknown {
  let replacement = replacements.get(method)
  if (!replacement && method === Array.prototype[method.name]) {
    replacements.set(method, (replacement = replace(method, method.name)))
  }
  return replacement ?? method
}
