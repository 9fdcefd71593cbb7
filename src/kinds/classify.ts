import { unstable_getInternalStates } from 'valtio/vanilla'
import { dateKind } from './date'
import { heldKind } from './held'
import { isObject, type Kind, type KindName } from './kind'
import { listKindOf } from './list'
import { mapKind } from './map'
import { isPlainObject, objectKindOf } from './object'
import type { Properties } from './properties'
import { setKind } from './set'

const { refSet } = /* @__PURE__ */ unstable_getInternalStates()

/** Whether `ref` has marked `value`. It asks the set itself, past the fallback that state gives it for valtio. */
export const isRef = (value: object): boolean => WeakSet.prototype.has.call(refSet, value)

/** Whether an object is React's: an element, or a component such as `memo` makes. */
export const isElement = (object: object): boolean => typeof (object as Properties).$$typeof === 'symbol'

const heldPrototypes: object[] = []

/** Makes state hold the instances of a class as they are. */
export function holdInstancesOf(Class: { prototype: object }): void {
  if (!heldPrototypes.includes(Class.prototype)) heldPrototypes.push(Class.prototype)
}

function isOfHeldClass(value: object): boolean {
  const { isPrototypeOf } = Object.prototype
  for (let i = 0; i < heldPrototypes.length; i++) if (isPrototypeOf.call(heldPrototypes[i], value)) return true
  return false
}

/** React Native writes these classes, and `Promise`, in JavaScript, with no string tag to tell them by. */
const PLATFORM_CLASSES = ['URL', 'URLSearchParams', 'Blob', 'File', 'FormData']

function isPlatformObject(instance: object): boolean {
  if (typeof (instance as Properties).then === 'function') return true
  return PLATFORM_CLASSES.some(name => {
    const Class = (globalThis as Properties)[name]
    return typeof Class === 'function' && instance instanceof Class
  })
}

/** A subclass of `Map`, `Set` or `Date` can write through `super`, unseen. A look-alike, such as valtio's, can be copied. */
function isSubclassed(value: object, name: 'Map' | 'Set' | 'Date'): boolean {
  const Class = globalThis[name]
  if (value.constructor === Class || value.constructor.name === name) return false
  return name === 'Date' || value instanceof Class
}

/** The kind of container that a plain value is, or `undefined` for a primitive and for what is held as it is. */
export function kindNameOf(value: unknown): KindName | undefined {
  if (!isObject(value) || isRef(value) || isOfHeldClass(value)) return
  if (Array.isArray(value)) return 'Array'
  const tag = Object.prototype.toString.call(value)
  if (tag === '[object Object]') {
    const isHeld = isElement(value) || (!isPlainObject(value) && isPlatformObject(value))
    return isHeld ? undefined : 'Object'
  }
  const name = tag.slice('[object '.length, -1)
  if ((name === 'Map' || name === 'Set' || name === 'Date') && !isSubclassed(value, name)) return name
}

/** The kind that gives access to a plain object's data. Unlike `kindNameOf`, it looks at every property. */
export function classify(value: object): Kind {
  switch (kindNameOf(value)) {
    case 'Object':
      return objectKindOf(value)
    case 'Array':
      return listKindOf(value as unknown[])
    case 'Map':
      return mapKind
    case 'Set':
      return setKind
    case 'Date':
      return dateKind
    default:
      return heldKind
  }
}
