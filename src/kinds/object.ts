import { ABSENT, isReference, isSameList, Kind, type IsSame, type Splice } from './kind'
import {
  defineCopy,
  diffProperties,
  getOwn,
  isData,
  setOwn,
  symbolKeysOf,
  unionOf,
  type Properties,
} from './properties'

const { hasOwnProperty } = Object.prototype

/** Whether an object has no class. One from another realm, such as an iframe or a test's sandbox, counts too. */
export function isPlainObject(object: object): boolean {
  const prototype = Object.getPrototypeOf(object)
  return prototype === Object.prototype || prototype === null || Object.getPrototypeOf(prototype) === null
}

function withPrototypeOf(source: object, copy: object): object {
  const prototype = Object.getPrototypeOf(source)
  return prototype === Object.prototype ? copy : Object.setPrototypeOf(copy, prototype)
}

/** An object whose every own property is data under a string key. */
class ObjectKind extends Kind {
  readonly name = 'Object'
  override readonly hasProperties = true
  override readonly hasPaths = true

  /** valtio's snapshots are not frozen, but their properties are read-only. */
  constructor(private readonly hasReadOnlyData: boolean) {
    super()
  }

  keys(object: object): unknown[] {
    return Object.keys(object)
  }

  get(object: object, key: unknown): unknown {
    return getOwn(object, key)
  }

  set(object: object, key: unknown, value: unknown): void {
    setOwn(object, key, value)
  }

  copy(object: object): object {
    return withPrototypeOf(object, { ...object })
  }

  override normalizeKey(key: unknown): unknown {
    return typeof key === 'number' ? `${key}` : key
  }

  override isWritable(object: object): boolean {
    return !this.hasReadOnlyData && Object.isExtensible(object)
  }

  override isInstance(object: object): boolean {
    return !isPlainObject(object)
  }

  override admits({ key }: Splice): boolean {
    return typeof key !== 'symbol' && key !== '__proto__'
  }

  override inspect(object: object): Kind {
    return objectKindOf(object)
  }

  override looksUnchanged(before: object, after: object, isSame: IsSame): boolean {
    return isSameList(this.keys(before), this.keys(after)) && super.looksUnchanged(before, after, isSame)
  }

  override diff(before: object, after: object, isSame: IsSame): Splice[] {
    const keys = unionOf(this.keys(before), this.keys(after))
    const symbols = unionOf(symbolKeysOf(before), symbolKeysOf(after))
    return diffProperties(symbols.length ? unionOf(keys, symbols) : keys, before, after, isSame)
  }
}

/** One that also has no class, as nearly all do. It inherits only functions, and `for...in` gives just its own keys. */
class PlainObjectKind extends ObjectKind {
  override get(object: object, key: unknown): unknown {
    const value = (object as Properties)[key as string]
    const isOwn = value !== undefined && typeof value !== 'function' && key !== '__proto__'
    return isOwn ? value : getOwn(object, key)
  }

  override copy(object: object): object {
    return { ...object }
  }

  override isInstance(): boolean {
    return false
  }

  override mapChildren<A>(
    object: object,
    map: (child: object, key: unknown, argument: A) => unknown,
    argument: A,
  ): void {
    const properties = object as Properties
    for (const key in properties) {
      const child = properties[key]
      if (!isReference(child) || !hasOwnProperty.call(properties, key)) continue
      const next = map(child, key, argument)
      if (next !== child) properties[key] = next
    }
  }

  override hasSameData(a: object, b: object): boolean {
    return this.looksUnchanged(a, b, Object.is)
  }

  /** It does not look for symbols, which takes longer than all the rest. */
  override looksUnchanged(before: object, after: object, isSame: IsSame): boolean {
    const keys = Object.keys(before)
    let count = 0
    for (const key in after) {
      if (key !== keys[count++] || !isSame((before as Properties)[key], (after as Properties)[key])) return false
    }
    return count === keys.length
  }
}

/** An object with symbols for keys, or with properties that are no data. Those are carried along and left alone. */
class IrregularObjectKind extends ObjectKind {
  constructor(
    /** The keys of the accessors and the hidden properties. */
    private readonly otherKeys: ReadonlySet<PropertyKey>,
    /** Whether its enumerable properties are all data under string keys, as in the state of a store with getters. */
    private readonly canSpread: boolean,
    hasReadOnlyData: boolean,
  ) {
    super(hasReadOnlyData)
  }

  override keys(object: object): unknown[] {
    return this.canSpread ? Object.keys(object) : Reflect.ownKeys(object).filter(key => !this.otherKeys.has(key))
  }

  override get(object: object, key: unknown): unknown {
    return this.otherKeys.has(key as PropertyKey) ? ABSENT : getOwn(object, key)
  }

  override copy(object: object): object {
    return this.copyWith(object, () => true)
  }

  override detachedCopy(object: object): object {
    return this.copyWith(object, ({ get, enumerable }) => !get || !!enumerable)
  }

  override quickCopy(object: object): object {
    return this.canSpread ? withPrototypeOf(object, { ...object }) : this.copy(object)
  }

  override addHidden(copy: object, source: object): void {
    for (const key of this.otherKeys) {
      const descriptor = Object.getOwnPropertyDescriptor(source, key)
      if (descriptor && !descriptor.enumerable && !Object.hasOwn(copy, key)) defineCopy(copy, key, descriptor)
    }
  }

  private copyWith(object: object, keeps: (descriptor: PropertyDescriptor) => boolean): object {
    const copy = this.canSpread ? { ...object } : {}
    for (const key of this.canSpread ? this.otherKeys : Reflect.ownKeys(object)) {
      const descriptor = Object.getOwnPropertyDescriptor(object, key)
      if (descriptor && keeps(descriptor)) defineCopy(copy, key, descriptor)
    }
    return withPrototypeOf(object, copy)
  }
}

const plain = /* @__PURE__ */ new PlainObjectKind(false)
const regular = /* @__PURE__ */ new ObjectKind(false)
const readOnly = /* @__PURE__ */ new ObjectKind(true)

function irregularKindOf(object: object): Kind {
  const otherKeys = new Set<PropertyKey>()
  let canSpread = true
  let hasReadOnlyData = false
  for (const key of Reflect.ownKeys(object)) {
    const descriptor = Object.getOwnPropertyDescriptor(object, key)!
    if (!isData(descriptor)) otherKeys.add(key)
    else if (!descriptor.writable) hasReadOnlyData = true
    if (descriptor.enumerable && (typeof key === 'symbol' || !isData(descriptor))) canSpread = false
    // React Native compiles a spread to `Object.assign`, which would take this key for the prototype.
    if (key === '__proto__') canSpread = false
  }
  return new IrregularObjectKind(otherKeys, canSpread, hasReadOnlyData)
}

/** The kind that fits an object's properties. */
export function objectKindOf(object: object): Kind {
  if (Object.getOwnPropertySymbols(object).length) return irregularKindOf(object)
  const names = Object.getOwnPropertyNames(object)
  let hasReadOnlyData = false
  for (let i = 0; i < names.length; i++) {
    const descriptor = Object.getOwnPropertyDescriptor(object, names[i])!
    if (!isData(descriptor) || names[i] === '__proto__') return irregularKindOf(object)
    if (!descriptor.writable) hasReadOnlyData = true
  }
  if (hasReadOnlyData) return readOnly
  return Object.getPrototypeOf(object) === Object.prototype ? plain : regular
}
