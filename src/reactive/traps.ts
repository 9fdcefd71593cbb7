import { ambient } from './ambient'
import { ABSENT, type Container } from './containers'
import { interceptRead } from './intercept'
import { INTERCEPTS_READS } from './links'
import { listMethod } from './lists'
import { track } from './graph'
import { ITEMS, KEYS, type StateNode } from './node'
import { redefine, write } from './write'

/** Tracks `key`, and gives the object to read it from. */
function sourceFor(node: StateNode, key: unknown): Container {
  if (ambient.hydrating && node.kept) {
    // Reads inside what was kept are unseen, so the reader has to look again once hydration is over.
    track(node.cell(ITEMS), ABSENT)
    return node.kept
  }
  node.track(key)
  return node.raw
}

/** What `node.live[key]` gives. */
export function readKey(node: StateNode, key: PropertyKey): Container {
  const mayRunAccessor = node.mayRunAccessor(key)
  if (!(mayRunAccessor || node.flags & INTERCEPTS_READS || ambient.hydrating) && key !== '__proto__') {
    // The common case, read once. All that a plain object inherits is functions.
    const data = node.raw[key]
    if (typeof data !== 'function') return (node.track(key, data), data)
  }
  const source = sourceFor(node, key)
  const value = source === node.raw && mayRunAccessor ? Reflect.get(source, key, node.live) : source[key]
  if (typeof value === 'function') return node.kind === 'Array' ? listMethod(value) : value
  return node.flags & INTERCEPTS_READS ? interceptRead(node, key, value) : value
}

function getTrap(this: Traps, _: Container, key: PropertyKey): unknown {
  return readKey(this.node, key)
}

/** The proxy handler of a live object or list. */
export class Traps implements ProxyHandler<Container> {
  /** A field, since the engine looks for the trap anew at each read, and finds a field sooner than a method. */
  readonly get = getTrap

  constructor(readonly node: StateNode) {}

  has(_: Container, key: PropertyKey): boolean {
    return key in sourceFor(this.node, key)
  }

  ownKeys(): (string | symbol)[] {
    return Reflect.ownKeys(sourceFor(this.node, KEYS))
  }

  getOwnPropertyDescriptor(raw: Container, key: PropertyKey): PropertyDescriptor | undefined {
    const source = sourceFor(this.node, KEYS)
    return Reflect.getOwnPropertyDescriptor(key === 'length' ? raw : source, key)
  }

  set(_: Container, key: PropertyKey, value: unknown): boolean {
    write(this.node, key, value)
    return true
  }

  deleteProperty(_: Container, key: PropertyKey): boolean {
    write(this.node, key, ABSENT)
    return true
  }

  defineProperty(raw: Container, key: PropertyKey, descriptor: PropertyDescriptor): boolean {
    if ('value' in descriptor) return this.set(raw, key, descriptor.value)
    if (descriptor.get || descriptor.set) write(this.node, key, ABSENT)
    Object.defineProperty(raw, key, descriptor)
    redefine(this.node)
    return true
  }

  setPrototypeOf(raw: Container, prototype: object | null): boolean {
    Object.setPrototypeOf(raw, prototype)
    redefine(this.node)
    return true
  }

  /** State stays writable: `Object.freeze` on it throws. */
  preventExtensions(): boolean {
    return false
  }
}
