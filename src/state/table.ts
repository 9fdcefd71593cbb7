import { isReference } from '../kinds/kind'

/** A value for each object, as in a `WeakMap`. */
export interface Table<V> {
  get(object: unknown): V | undefined
  /** With `isForeign`, the object is left untouched, even by a private field. */
  set(object: object, value: V | undefined, isForeign?: boolean): void
  /** `set` for an object that the caller has just made, in half the time. */
  add(object: object, value: V): void
}

/** Makes a subclass put its private fields on the given object. */
class Onto {
  constructor(object: object) {
    return object
  }
}

/**
 * Makes a table that keeps each value in a private field of its object, which no other code can see. That is twice as
 * fast as a `WeakMap`, and lets short-lived snapshots die young.
 */
export function createTable<V>(): Table<V> {
  const others = new WeakMap<object, V | undefined>()
  // A field that starts with its value takes one step, where an assignment would be a second.
  let initialValue: V | undefined

  class Field extends Onto {
    #value = initialValue

    constructor(object: object) {
      super(object)
      // Here, since a bundler drops a `new` whose result is unused, unless it sees the constructor change something.
      initialValue = undefined
    }

    static get(object: unknown): V | undefined {
      if (isReference(object)) return #value in object ? object.#value : others.get(object)
    }

    static set(object: object, value: V | undefined, isForeign?: boolean): void {
      if (#value in object) object.#value = value
      else if (isForeign || !Object.isExtensible(object)) others.set(object, value)
      else Field.add(object, value)
    }

    static add(object: object, value: V | undefined): void {
      initialValue = value
      new Field(object)
    }
  }

  // React Native's Babel preset compiles a private field to an ordinary property.
  const isPrivate = Reflect.ownKeys(new Field({})).length === 0
  if (isPrivate) return Field
  const set = (object: object, value: V | undefined): void => void others.set(object, value)
  return { get: object => others.get(object as object), set, add: set }
}
