import { isReference, isSameList } from '../kinds/kind'
import { setKind } from '../kinds/set'
import { assertWritable, batch, beginBatch, endBatch, isBatching, runEagerJobs } from '../signals/batch'
import { tick } from '../signals/cell'
import { context, untracked } from '../signals/context'
import { membersOf } from '../signals/few'
import { Adoption, type Copying } from './adopt'
import { isCacheWrite } from './caches'
import { childIn } from './children'
import { applyToData, keyAt, notifyReshaped, perform, relink, reorder, writableDataOf } from './edit'
import { isKnownAs } from './forms'
import { extrasOf, type StateNode } from './node'
import { Interest, type Edit } from './observers'
import { noteAssignment } from './recent'
import { interceptorsOf } from './routes'

/** Makes the values that an edit adds into state. */
function adoptAdded(edit: Edit, copying?: Copying): Adoption {
  const adoption = new Adoption(edit.removed, copying)
  edit.added = adoption.run(edit.added)
  if (edit.node.kind === setKind && edit.added.length) edit.key = edit.added[0]
  return adoption
}

function writeCache(edit: Edit): void {
  for (const node of adoptAdded(edit).exposed) node.isRecent = false
  applyToData(edit)
  relink(edit)
  if (context.tracker) context.tracker.hasWritten = true
}

/** One refusal refuses all of the edit, so that no list is left half moved. */
function isApproved(edit: Edit): boolean {
  return untracked(() =>
    interceptorsOf(edit.node).every(([interceptor, path]) => interceptor.approve?.(path, edit) ?? true),
  )
}

function tellInterceptors(edit: Edit): void {
  untracked(() => interceptorsOf(edit.node).forEach(([interceptor, path]) => interceptor.after?.(path, edit)))
}

/** Checks, adopts and carries out an edit that the app asked for. With `copying`, its objects are copied. */
export function submit(edit: Edit, copying?: Copying): void {
  const { node } = edit
  if (isCacheWrite(node)) return writeCache(edit)
  assertWritable()
  const isIntercepted = node.interests & Interest.writes
  const isWholeBatch = !isBatching()
  beginBatch()
  try {
    // Whoever is interested in the edit is told what it removes.
    if (node.interests) edit.removed.forEach((value, i) => childIn(node, keyAt(edit, i), value))
    if (isIntercepted && !isApproved(edit)) return
    if (edit.added.some(isReference)) {
      const { exposed, isAllNew } = adoptAdded(edit, copying)
      // Nobody can write to a new object between its adoption and the end of a batch that is just this write.
      noteAssignment(exposed, catchUp, isWholeBatch && isAllNew)
    }
    if (isSameList(edit.removed, edit.added)) return
    perform(edit)
    if (isIntercepted) tellInterceptors(edit)
    runEagerJobs()
  } finally {
    endBatch()
  }
}

/**
 * Finds what the app wrote to an original past the store. It takes each such write back, and makes it again as an edit.
 * Only a thorough look finds a new symbol key, or a new named key of a list.
 */
export function catchUp(node: StateNode, isThorough = false): void {
  if (node.extras?.wasReadAhead) notifyEveryCell(node)
  const { kind, known, data } = node
  if (data === known) return
  const isUnchanged = kind.looksUnchanged(known, data, isKnownAs) && (!isThorough || kind.inspect(data) === kind)
  if (!isUnchanged) resubmitDifferences(node)
}

function resubmitDifferences(node: StateNode): void {
  const data = writableDataOf(node)
  const kind = (node.kind = node.kind.inspect(data))
  const order = kind.isPosition(0) ? undefined : kind.keys(data)
  const splices = kind.diff(node.known, data, isKnownAs)
  batch(() => {
    for (const { key, removed, added } of splices) kind.apply(data, { key, removed: added, added: removed })
    for (const splice of splices) submit({ node, ...splice })
    if (!order || isSameList(order, node.kind.keys(node.known))) return
    reorder(node, order)
    notifyReshaped(node)
  })
}

/** A live read may have seen a write that the app has taken back since, and which therefore makes no edit. */
function notifyEveryCell(node: StateNode): void {
  extrasOf(node).wasReadAhead = false
  tick()
  batch(() => {
    for (const cell of membersOf(node.cells)) node.notify(cell.id)
  })
}

/** Makes state of an object that the app has put in an original past the store. The edit that puts it there follows. */
export function adoptStray(parent: StateNode, key: unknown, value: object): unknown {
  const adoption = new Adoption([])
  const [original] = adoption.run([value])
  if (original !== value) parent.kind.set(writableDataOf(parent), key, original)
  parent.isRecent = true
  noteAssignment([parent, ...adoption.exposed], catchUp, !!context.tracker?.getterName)
  return original
}
