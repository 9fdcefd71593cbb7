/** Something that a `Few` finds by its id. */
export interface Member {
  readonly id: unknown
}

/** A map by id that is a plain reference while it has one member, as most do. It saves memory and a cache miss. */
export type Few<T extends Member> = T | Map<unknown, T> | undefined

const isMany = <T extends Member>(few: T | Map<unknown, T>): few is Map<unknown, T> => !('id' in few)

/** The member with this id. */
export const find = <T extends Member>(few: Few<T>, id: unknown): T | undefined =>
  few && (isMany(few) ? few.get(id) : Object.is(few.id, id) ? few : undefined)

/** `few`, with `member` in it. */
export const including = <T extends Member>(few: Few<T>, member: T): Few<T> =>
  !few || few === member ? member : (isMany(few) ? few : new Map().set(few.id, few)).set(member.id, member)

/** `few`, without `member`. When empty it is `undefined`. */
export const excluding = <T extends Member>(few: Few<T>, member: T): Few<T> =>
  few === member || (few && isMany(few) && few.delete(member.id) && few.size === 0) ? undefined : few

/** The members, to iterate. */
export const membersOf = <T extends Member>(few: Few<T>): Iterable<T> =>
  !few ? [] : isMany(few) ? few.values() : [few]

/** Calls `visit` for each member. Unlike a loop over `membersOf`, it makes no garbage for a single one. */
export function visitEach<T extends Member, A>(
  few: Few<T>,
  visit: (member: T, argument: A) => void,
  argument?: A,
): void {
  if (few && isMany(few)) for (const member of few.values()) visit(member, argument!)
  else if (few) visit(few, argument!)
}
