import { fail } from '../errors'
import { ambient } from './ambient'
import { assertWritable } from './batch'
import type { Container } from './containers'
import { INTERCEPTS_READS } from './links'
import { ITEMS, liveNodeOf, nodeOf, toLive, type StateNode } from './node'
import { submit } from './write'

type Method = (this: Container, ...args: Container[]) => unknown

/** The node to write to, when a method is called on state or on a writable view of it. */
export function writableNodeOf(container: unknown): StateNode {
  const node = liveNodeOf(container) ?? fail('write to snapshot')
  assertWritable()
  return node
}

const integer = (value: number): number => Math.trunc(value) || 0

/** Each of these methods as a splice, `[start, count, added]`. The built-in one would write to every index that moves. */
const splices: Record<string, (args: Container[]) => [number, number, unknown[]]> = {
  push: items => [Infinity, 0, items],
  unshift: items => [0, 0, items],
  pop: () => [-1, 1, []],
  shift: () => [0, 1, []],
  splice: args => [integer(args[0]), args.length === 1 ? Infinity : integer(args[1]), args.slice(2)],
}

function replace(native: Method, name: string): Method {
  if (Object.hasOwn(splices, name)) {
    return function (...args) {
      const node = writableNodeOf(this)
      const { raw } = node
      const [start, count, added] = splices[name](args)
      const key = start < 0 ? Math.max(raw.length + start, 0) : Math.min(start, raw.length)
      const removed = Array.prototype.slice.call(raw, key, key + Math.max(count, 0))
      submit({ node, key, removed, added })
      // The edit may be kept for an undo, so the caller gets a list of its own.
      return name === 'splice' ? removed.slice() : count ? removed[0] : raw.length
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
