/** A set that is a plain reference while it has one member, as most do. It saves an allocation and a cache miss. */
export type Few<T extends object> = T | Set<T> | undefined

/** `few`, with `member` in it. */
export const including = <T extends object>(few: Few<T>, member: T): Few<T> =>
  !few || few === member ? member : few instanceof Set ? few.add(member) : new Set([few, member])

/** `few`, without `member`. When empty it is `undefined`. */
export const excluding = <T extends object>(few: Few<T>, member: T): Few<T> =>
  few === member || (few instanceof Set && few.delete(member) && !few.size) ? undefined : few

/** Whether `member` is in `few`. */
export const contains = <T extends object>(few: Few<T>, member: T): boolean =>
  few === member || (few instanceof Set && few.has(member))

/** The members, to iterate. */
export const membersOf = <T extends object>(few: Few<T>): Iterable<T> => (few instanceof Set ? few : few ? [few] : [])
