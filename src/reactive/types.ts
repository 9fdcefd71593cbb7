/* eslint-disable @typescript-eslint/no-explicit-any */

/** What state holds as it is. Platform classes are matched by shape, so that no DOM types are needed. */
export type Opaque =
  | string
  | number
  | boolean
  | bigint
  | symbol
  | null
  | undefined
  | ((...args: any[]) => unknown)
  | Date
  | RegExp
  | { readonly [Symbol.toStringTag]: string }
  | { $$valtioSnapshot: unknown }
  | { addEventListener: unknown }
  | { arrayBuffer: unknown }
  | { searchParams: unknown; href: string }
  | { type: unknown; props: unknown; key: unknown }

/** `T` as an immutable value. */
export type Snapshot<T> =
  T extends ReadonlyMap<infer K, infer V>
    ? ReadonlyMap<K, Snapshot<V>>
    : T extends ReadonlySet<infer V>
      ? ReadonlySet<Snapshot<V>>
      : T extends Opaque
        ? T
        : T extends readonly (infer Item)[]
          ? Item[] extends T
            ? readonly Snapshot<Item>[]
            : { readonly [K in keyof T]: Snapshot<T[K]> }
          : T extends object
            ? { readonly [K in keyof T]: Snapshot<T[K]> }
            : T

/** A snapshot's type made writable again. */
export type Writable<T> =
  T extends ReadonlyMap<infer K, infer V>
    ? Map<K, Writable<V>>
    : T extends ReadonlySet<infer V>
      ? Set<Writable<V>>
      : T extends Opaque
        ? T
        : T extends readonly (infer Item)[]
          ? Item[] extends T
            ? Writable<Item>[]
            : { -readonly [K in keyof T]: Writable<T[K]> }
          : T extends object
            ? { -readonly [K in keyof T]: Writable<T[K]> }
            : T

/** One change to state. At a list index, `add` inserts and `remove` closes the gap, as in JSON Patch. */
export interface Change {
  op: 'add' | 'remove' | 'replace'
  /** The keys from the store's root. List indexes are numbers. */
  path: readonly any[]
  /** A snapshot of the new value; absent for `remove`. */
  value?: any
  /** A snapshot of the old value; absent for `add`. */
  previous?: any
  /** The action that was running. */
  action?: string
  /** Who made the change, if not the app: `'persist'`, `'sync'`, `'history'`, `'devtools'`, `'hydrate'` or your own. */
  origin?: string
}

/** What to put on the changes that a write makes. */
export type Labels = Pick<Change, 'action' | 'origin'>

/** A single write, as an interceptor sees it. */
export interface Write {
  op: Change['op']
  path: any[]
  value: any
  previous: any
}

/** Sees single reads and writes of live state. To change a value, return `{ value }`. */
export interface Interceptor {
  get?(read: { path: any[]; value: any }): { value: unknown } | void
  /** Runs before a write. `false` refuses it silently, and a throw reaches the writer. */
  set?(write: Write): { value: unknown } | false | void
  /** Runs right after a write, with the value as live state. */
  after?(write: Write): void
}

/** A dotted path, or an array of keys. */
export type AnyPath = string | readonly unknown[]

type Dotted<P> = P extends `${infer Head}[${infer Index}]${infer Tail}`
  ? Dotted<`${Head}.${Index}${Tail}`>
  : P extends `${infer Head}:${infer Tail}`
    ? Dotted<`${Head}.0${Tail extends `${string}.${infer Rest}` ? `.${Rest}` : ''}`>
    : P

type Split<P> = P extends `${infer Head}.${infer Tail}` ? [Head, ...Split<Tail>] : [P]

type Steps<P> = P extends string ? Split<Dotted<P>> : P

type Child<T, K> = T extends readonly (infer Item)[]
  ? K extends keyof T & ('length' | `${number}`)
    ? T[K]
    : K extends number | `${number}` | '*'
      ? Item
      : never
  : T extends ReadonlyMap<unknown, infer V>
    ? V | undefined
    : T extends object
      ? K extends keyof T
        ? T[K]
        : K extends `${infer N extends number & keyof T}`
          ? T[N]
          : K extends '*'
            ? T[keyof T]
            : never
      : never

type Walk<T, Keys, Missing> = 0 extends 1 & T
  ? any
  : Keys extends readonly [infer K, ...infer Rest]
    ? Walk<Child<T, K>, Rest, Missing> | (T extends null | undefined ? Missing : never)
    : Keys extends readonly []
      ? T
      : unknown

/** The type of what a read of path `P` in `T` gives. */
export type ValueAt<T, P> = Walk<T, Steps<P>, undefined>

/** The type of what may be written at path `P` in `T`. */
export type InputAt<T, P> = Walk<T, Steps<P>, never> | Snapshot<Walk<T, Steps<P>, never>>

type Suggestions<T, P, Prefix extends string = ''> = P extends `${infer Head}.${infer Tail}`
  ? [Walk<T, Steps<Head>, never>] extends [never]
    ? `${Prefix}${keyof NonNullable<T> & string}`
    : Suggestions<Walk<T, Steps<Head>, never>, Tail, `${Prefix}${Head}.`>
  : `${Prefix}${keyof NonNullable<T> & string}`

/** `P` if it is a path in `T`, or else the paths that could have been meant, for the error and the editor to show. */
export type Path<T, P> =
  | (P extends string ? ([Walk<T, Steps<P>, never>] extends [never] ? Suggestions<T, P> : P) : never)
  | (P & readonly unknown[])
