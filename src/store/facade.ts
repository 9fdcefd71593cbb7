import { ambient } from '../reactive/ambient'
import type { Container } from '../reactive/containers'
import { readKey } from '../reactive/traps'
import { write } from '../reactive/write'
import { instances, inUse, type Instance, type Scope } from './instance'

/** The store as users see it: its members in front of its state, or those of the running scope's instance. */
export function createFacade(own: Instance): Container {
  const current = (): Instance =>
    ambient.scope && own.lifetime === 'shared' ? instances.get((ambient.scope as Scope).get(own.store))! : inUse(own)

  /** The object that a write to `key` belongs on. */
  const holder = (key: PropertyKey): object => {
    const { members, root, installing } = current()
    const isNewMember = (installing || (key as string)[0] === '$') && !Object.hasOwn(root.raw, key)
    return key in members || isNewMember ? members : root.live
  }

  return new Proxy(own.root.raw, {
    get(_, key) {
      const { members, root } = current()
      if (key in members) return members[key]
      return key === 'use' && !(key in root.raw) ? members.$use : readKey(root, key)
    },
    set(_, key, value) {
      const target = holder(key)
      const { root } = current()
      if (target !== root.live) return Reflect.set(target, key, value)
      write(root, key, value)
      return true
    },
    deleteProperty: (_, key) => Reflect.deleteProperty(holder(key), key),
    defineProperty: (_, key, descriptor) =>
      Reflect.defineProperty(holder(key), key, { configurable: true, ...descriptor }),
    has: (_, key) => key in current().members || key in current().root.live,
    ownKeys: () => Reflect.ownKeys(current().root.live),
    getOwnPropertyDescriptor(_, key) {
      const { members, root } = current()
      const member = Object.getOwnPropertyDescriptor(members, key)
      return member ? { ...member, enumerable: false } : Object.getOwnPropertyDescriptor(root.live, key)
    },
    preventExtensions: () => false,
  })
}

/** Lets state, snapshots and the `$getters` or `$actions` object show a name without having it as a key. */
export function expose(
  { root }: Instance,
  group: object,
  name: string,
  get: () => unknown,
  set?: (value: unknown) => void,
): void {
  ;(root.accessors ??= new Set()).add(name)
  Object.defineProperty(root.raw, name, { get, set, configurable: true })
  Object.defineProperty(group, name, {
    get: () => root.live[name],
    set: value => write(root, name, value),
    enumerable: true,
    configurable: true,
  })
}
