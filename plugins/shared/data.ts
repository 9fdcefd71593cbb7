import { kindOf, toPlain, type PluginContext } from 'aitta/vanilla'

/** State, a snapshot or plain data, of any shape. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type Data = any

/** An error in the library's voice. */
export const problem = (message: string, cause?: unknown): Error =>
  new Error(`[aitta] ${message}`, cause === undefined ? undefined : { cause })

/** The message of whatever was thrown. */
export const messageOf = (error: Data): string => `${error?.message ?? error}`.replace('[aitta] ', '')

/** Whether `value` is a promise, of any make. */
export const isThenable = (value: Data): value is PromiseLike<Data> => typeof value?.then === 'function'

/** Whether `object` has a function under each of these names. */
export const hasMethods = (object: Data, ...names: string[]): boolean =>
  names.every(name => typeof object?.[name] === 'function')

/** Whether `value` is neither an object nor a function. */
export const isPrimitive = (value: unknown): boolean => Object(value) !== value

/** Whether `value` is something that text cannot carry: a function, or an object held as it is. */
export const isHeld = (value: unknown): boolean => !isPrimitive(value) && !kindOf(value)

/** Whether `value` is of one of these kinds. */
export const isKind = (value: unknown, ...kinds: ReturnType<typeof kindOf>[]): boolean => kinds.includes(kindOf(value))

/** Whether a path can lead into `value`. */
export const hasPaths = (value: unknown): boolean => isKind(value, 'Object', 'Array', 'Map')

/** Whether `key` names an accessor, such as a store's getter, and so no data. */
export function isAccessor(object: Data, key: Data): boolean {
  for (; object && key !== '__proto__'; object = Object.getPrototypeOf(object)) {
    const descriptor = Object.getOwnPropertyDescriptor(object, key)
    if (descriptor) return !('value' in descriptor)
  }
  return false
}

/** The keys and data of a container; none for anything else. */
export function entriesOf(value: Data): [Data, Data][] {
  const kind = kindOf(value)
  if (kind !== 'Object') return kind && kind !== 'Date' ? [...value.entries()] : []
  return Object.keys(value).flatMap(key => (isAccessor(value, key) ? [] : [[key, value[key]]]))
}

/** Whether a container has `key` as its own. */
export const has = (container: Data, key: Data): boolean =>
  kindOf(container) === 'Map' ? container.has(key) : !!kindOf(container) && Object.hasOwn(container, key)

/** A container's own value at `key`. */
export const get = (container: Data, key: Data): Data =>
  !has(container, key) ? undefined : kindOf(container) === 'Map' ? container.get(key) : container[key]

/** Sets a container's own value at `key`, without ever reaching a prototype. */
export function put(container: Data, key: Data, value: unknown): void {
  if (kindOf(container) === 'Map') container.set(key, value)
  else if (key !== '__proto__') container[key] = value
  else Object.defineProperty(container, key, { value, writable: true, enumerable: true, configurable: true })
}

/** Removes `key` from a container. In a list it leaves a hole. */
export function remove(container: Data, key: Data): void {
  if (isKind(container, 'Map', 'Set')) container.delete(key)
  else delete container[key]
}

/** An empty container of the same kind, and for an object, of the same class. */
export function emptyLike(value: Data): Data {
  const kind = kindOf(value)
  return kind === 'Object' ? Object.create(Object.getPrototypeOf(value)) : new globalThis[kind as 'Map']()
}

/** Whether two values hold the same data. Classes and key order are ignored. */
export function isEqual(a: Data, b: Data, assumed = new Map<unknown, unknown>()): boolean {
  if (Object.is(a, b) || (assumed.has(a) && assumed.get(a) === b)) return true
  const kind = kindOf(a)
  if (!kind || kind !== kindOf(b)) return false
  if (kind === 'Date') return Object.is(a.getTime(), b.getTime())
  assumed.set(a, b)
  const [own, others] = [entriesOf(a), entriesOf(b)]
  if (own.length !== others.length) return false
  const isKeyed = kind === 'Object' || kind === 'Map'
  for (const [i, [key, child]] of own.entries()) {
    if ((isKeyed && !has(b, key)) || !isEqual(child, isKeyed ? get(b, key) : others[i][1], assumed)) return false
  }
  return true
}

/** A fresh, plain copy of a store's initial state. */
export const initialStateOf = ({ state }: PluginContext['options']): Data =>
  toPlain(typeof state === 'function' ? state() : state)

/** Starts a timer that does not keep a Node process alive. */
export function backgroundTimer(callback: () => void, ms: number): ReturnType<typeof setTimeout> {
  const timer: Data = setTimeout(callback, ms)
  timer.unref?.()
  return timer
}

/** Throws an error that names the caller, unless given a store. */
export function assertStore(store: Data, caller: string): void {
  if (!hasMethods(store, '$apply')) throw problem(`${caller} needs a store. Pass the result of defineStore().`)
}
