/** Something that a `Few` finds by its id. */
export interface Member {
  readonly id: unknown
}

/**
 * An ordered map by id, in the form that costs least for its size: nothing, the one member, a short list, or a `Map`.
 * State has several for each object, and nearly all of them have one member.
 */
export type Few<T extends Member> = undefined | T | T[] | Map<unknown, T>

const LONGEST_LIST = 8

/** Compares as a `Map` does its keys. */
const isSameId = (a: unknown, b: unknown): boolean => a === b || (a !== a && b !== b)

/** A copy with no spare room. A spread leaves some, and `concat` takes several times as long. */
function appended<T>(list: T[], item: T): T[] {
  const copy = new Array<T>(list.length + 1)
  for (let i = 0; i < list.length; i++) copy[i] = list[i]
  copy[list.length] = item
  return copy
}

function findInList<T extends Member>(list: T[], id: unknown): T | undefined {
  for (let i = 0; i < list.length; i++) if (isSameId(list[i].id, id)) return list[i]
}

/** The member with this id. */
export function find<T extends Member>(few: Few<T>, id: unknown): T | undefined {
  if (!few) return
  if (Array.isArray(few)) return findInList(few, id)
  if (few instanceof Map) return few.get(id)
  return isSameId(few.id, id) ? few : undefined
}

/** `few`, with `member` in it. No other member may have its id. */
export function including<T extends Member>(few: Few<T>, member: T): Few<T> {
  if (!few || few === member) return member
  if (few instanceof Map) return few.set(member.id, member)
  if (!Array.isArray(few)) return [few, member]
  if (few.includes(member)) return few
  const members = appended(few, member)
  return members.length > LONGEST_LIST ? new Map(members.map(each => [each.id, each])) : members
}

/** `few`, without `member`. */
export function excluding<T extends Member>(few: Few<T>, member: T): Few<T> {
  if (few instanceof Map) {
    if (few.get(member.id) === member) few.delete(member.id)
    return few.size ? few : undefined
  }
  if (!Array.isArray(few)) return few === member ? undefined : few
  const index = few.indexOf(member)
  if (index < 0) return few
  return few.length === 2 ? few[1 - index] : few.filter(each => each !== member)
}

/** `few`, with `member` in place of any other with its id. */
export function replacing<T extends Member>(few: Few<T>, member: T): Few<T> {
  const other = few instanceof Map ? undefined : find(few, member.id)
  return including(other && other !== member ? excluding(few, other) : few, member)
}

/** How many members there are. */
export function sizeOf<T extends Member>(few: Few<T>): number {
  if (few instanceof Map) return few.size
  if (Array.isArray(few)) return few.length
  return few ? 1 : 0
}

/** The member, if there is exactly one. */
export function onlyMemberOf<T extends Member>(few: Few<T>): T | undefined {
  if (few instanceof Map) return few.size === 1 ? few.values().next().value : undefined
  return Array.isArray(few) ? undefined : few
}

/** The members, to iterate. */
export function membersOf<T extends Member>(few: Few<T>): Iterable<T> {
  if (few instanceof Map) return few.values()
  if (Array.isArray(few)) return few
  return few ? [few] : []
}

/** Whether a member passes `test`. Unlike a loop over `membersOf`, it makes no garbage for a short list. */
export function someMember<T extends Member, A = void>(
  few: Few<T>,
  test: (member: T, argument: A) => boolean | void,
  argument: A,
): boolean {
  if (!few) return false
  if (Array.isArray(few)) {
    for (let i = 0; i < few.length; i++) if (test(few[i], argument)) return true
    return false
  }
  if (!(few instanceof Map)) return !!test(few, argument)
  for (const member of few.values()) if (test(member, argument)) return true
  return false
}

/** Calls `visit`, which must return nothing, for each member. */
export const forEachMember: <T extends Member, A = void>(
  few: Few<T>,
  visit: (member: T, argument: A) => undefined | void,
  argument: A,
) => void = someMember
