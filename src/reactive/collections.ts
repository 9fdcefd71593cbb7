import { batch } from './batch'
import { ABSENT, callNative, getIn, isObject, keysIn, type Container, type Kind } from './containers'
import { interceptRead } from './intercept'
import { INTERCEPTS_READS } from './links'
import { writableNodeOf } from './lists'
import { ITEMS, KEYS, liveNodeOf, nodeOf, unwrap } from './node'
import { write } from './write'

/** The key under which a `Map` or `Set` has `key`, given any form of the same state object. */
export function memberKey(kind: Kind, container: Container, key: unknown): unknown {
  const node = isObject(key) && nodeOf(key)
  if (!node) return key === 0 ? 0 : key
  const has = (form: unknown): boolean => getIn(kind, container, form) !== ABSENT
  const found = [node.live, node.raw, unwrap(key), node.snapshot].find(has)
  const holder = nodeOf(container)
  // Only in an old snapshot, or among the keys of a `Map`, can there be yet another form.
  if (found || holder?.live === container || (kind === 'Set' && holder?.looksLike(container))) return found ?? node.live
  return keysIn(kind, container).find(each => nodeOf(each) === node) ?? node.live
}

/** Whether a method of a `Map`, `Set` or `Date` writes. */
export const isMutator = (name: PropertyKey): boolean => /^(set|add|delete|clear|getOrInsert)/.test(String(name))

function mutate(kind: Kind, self: Container, name: string, args: Container[]): unknown {
  const node = writableNodeOf(self)
  const { raw } = node
  if (kind === 'Date') {
    write(node, 'time', callNative(kind, new Date(node.read(0) as number), name, ...args))
    return node.read(0)
  }
  if (name === 'clear') return batch(() => keysIn(kind, raw).forEach(key => write(node, key, ABSENT)))
  const key = memberKey(kind, raw, args[0])
  const had = node.read(key) !== ABSENT
  if (name === 'delete') return (write(node, key, ABSENT), had)
  if (name === 'add') return (had || write(node, key, args[0]), self)
  if (name === 'set') return (write(node, key, args[1]), self)
  if (!had) write(node, key, name === 'getOrInsert' ? args[1] : args[1](key))
  return self.get(key)
}

function read(kind: Kind, self: Container, name: PropertyKey, native: Container, args: unknown[]): unknown {
  const target = unwrap(self)
  const node = liveNodeOf(target)
  const keyed = name === 'get' || name === 'has'
  if (keyed) args = [memberKey(kind, target, args[0])]
  node?.track(keyed ? args[0] : name === 'size' || name === 'keys' ? KEYS : ITEMS)
  const value = native.apply(target, args)
  return node && name === 'get' && node.flags & INTERCEPTS_READS ? interceptRead(node, args[0], value) : value
}

const layers = new WeakMap<object, object>()

function createLayer(kind: Kind, prototype: object): object {
  const layer = Object.create(prototype)
  const builtIns = globalThis[kind].prototype
  for (const name of Reflect.ownKeys(builtIns)) {
    const { get, value } = Object.getOwnPropertyDescriptor(builtIns, name)!
    if (name === 'constructor' || typeof (get ?? value) !== 'function') continue
    const writes = isMutator(name)
    const method = function (this: unknown, ...args: unknown[]): unknown {
      return writes ? mutate(kind, this, name as string, args) : read(kind, this, name, get ?? value, args)
    }
    Object.defineProperty(layer, name, get ? { get: method } : { value: method, writable: true })
  }
  layers.set(prototype, layer).set(layer, layer)
  return layer
}

/**
 * Puts tracking methods in front of a `Map`, `Set` or `Date`. Unlike a proxy, it stays the real thing
 * for `new Date(date)`, `Intl` and `structuredClone`. On a snapshot the same methods refuse to write.
 */
export function instrument<T extends object>(kind: Kind, container: T): T {
  const prototype = Object.getPrototypeOf(container)
  return Object.setPrototypeOf(container, layers.get(prototype) ?? createLayer(kind, prototype))
}
