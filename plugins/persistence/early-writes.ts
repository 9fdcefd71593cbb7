import type { Change } from 'aitta/vanilla'

const isPrimitive = (value: unknown): boolean => Object(value) !== value

/** Whether a change only gives a field another primitive, and so has no bearing on any other path. */
const setsField = ({ op, path, value, previous }: Change): boolean =>
  op === 'replace' &&
  typeof path.at(-1) === 'string' &&
  path.every(key => /string|number/.test(typeof key)) &&
  isPrimitive(value) &&
  isPrimitive(previous)

/** The changes that wait for a load. That may never come, so a field that is set again and again takes one entry. */
export class EarlyWrites {
  readonly changes: Change[] = []
  /** Where each field's entry is, among those since the last change of any other kind. */
  private readonly indexes = new Map<string, number>()

  add(change: Change): void {
    const { changes, indexes } = this
    if (!setsField(change)) {
      indexes.clear()
      return void changes.push(change)
    }
    const field = JSON.stringify(change.path)
    if (!indexes.has(field)) indexes.set(field, changes.length)
    changes[indexes.get(field)!] = change
  }
}
