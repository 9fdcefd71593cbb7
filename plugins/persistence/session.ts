import { toPlain, type Change, type PluginContext } from 'aitta/vanilla'
import { get, has, isEqual, messageOf, problem, put, type Data } from '../shared/data'
import { assignSelected, descend, isWhole, pick, selectionAt } from '../shared/selection'
import { assertValidIfStrict } from '../shared/schema'
import { NewerRecord } from './record'
import { RecordFile, UnusableRecord, type Settings } from './record-file'
import { replay } from './replay'
import { enqueue, type Task } from './task'

/** How a session tells of its progress. */
export interface Reporter {
  /** Saving has been switched on or off. */
  hydrated(isHydrated: boolean): void
  /** A failure, or with no argument, a success that ends one. */
  error(error?: Error): void
  /** The storage had no record. */
  empty(): void
}

/** Closed sessions whose last save failed. Each gets one more try, before its record is next loaded. */
const stranded = new WeakMap<object, Map<string, Session>>()

/** Keeps one store and one record in step, from its first load until the key changes or the store ends. */
export class Session {
  private readonly file: RecordFile
  private readonly unsubscribe: () => void
  /** Whether a load has succeeded. Nothing is saved before. */
  private isLoaded = false
  private isClosed = false
  /** Why saving is held, if not for a load that has yet to end. */
  private obstacle: Error | undefined
  /** The state that the next load starts from, and the writes made to it since. */
  private base: Data
  private earlyWrites: Change[] = []
  /** The state as last loaded, saved or deliberately skipped. */
  private known: Data
  /** The top-level keys that have changed since the last save. */
  private readonly unsaved = new Set<string>()
  /** The state that waits for its turn to be saved. A later one takes its place. */
  private waiting: Data
  private mustErase = false
  /** Counts the clears, so that a load or save from before one has no effect after it. */
  private epoch = 0
  private isScheduled = false
  private timer: ReturnType<typeof setTimeout> | undefined

  constructor(
    readonly key: string,
    private readonly context: PluginContext,
    private readonly settings: Settings,
    private readonly reporter: Reporter,
  ) {
    this.file = new RecordFile(key, settings)
    this.base = this.known = context.store.$snapshot()
    this.unsubscribe = context.store.$subscribe((_, changes) => this.hear(changes), { sync: true })
  }

  private run(task: Task): Promise<void> {
    return enqueue(this.settings.storage, this.key, task)
  }

  private report(doing: string, cause: unknown, advice = ''): Error {
    const error = problem(`Could not ${doing} the record "${this.key}": ${messageOf(cause)}. ${advice}`.trim(), cause)
    this.reporter.error(error)
    return error
  }

  private hear(changes: Change[]): void {
    const { store } = this.context
    const { selection, shouldPersist } = this.settings
    const fromServer = changes.filter(change => change.origin === 'hydrate')
    if (fromServer.length) return this.putBackOver(fromServer)
    const edits = changes.filter(
      ({ origin, path }) => origin !== 'persist' && selectionAt(selection, store.$state, path),
    )
    if (!edits.length) return
    for (const edit of edits) {
      this.unsaved.add(edit.path[0])
      // A list that is persisted only in part keeps its own items through a load.
      const isKept =
        edit.op !== 'replace' &&
        selectionAt(selection, store.$state, edit.path.slice(0, -1))!.include &&
        typeof edit.path.at(-1) === 'number'
      if (!this.isLoaded && !isKept) this.earlyWrites.push(edit)
    }
    if (shouldPersist?.(edits, store.$state) !== false) this.schedule()
    else if (!this.isScheduled) this.known = store.$snapshot()
  }

  /** A server's state has been loaded into the store. What is stored goes over it, and nothing is saved. */
  private putBackOver(changes: Change[]): void {
    const { store } = this.context
    this.base = store.$snapshot()
    if (this.isLoaded && (this.file.text !== undefined || this.unsaved.size)) {
      const before = { ...this.base }
      for (const { op, path, previous } of changes) if (op !== 'add') put(before, path[0], previous)
      assignSelected(store, this.settings.selection, toPlain(pick(before, this.settings.selection)), {
        origin: 'persist',
      })
    }
    if (!this.isScheduled) this.known = store.$snapshot()
  }

  /** The first change is saved in a microtask, and later ones when the period is over. */
  private schedule(): void {
    if (this.isScheduled) return
    this.isScheduled = true
    if (!this.timer) queueMicrotask(() => this.saveScheduled())
  }

  private saveScheduled(): void {
    if (!this.isScheduled || !this.isLoaded || this.isClosed) return
    const { debounce = 100 } = this.settings
    clearTimeout(this.timer)
    this.timer = debounce ? setTimeout(() => ((this.timer = undefined), this.saveScheduled()), debounce) : undefined
    this.flush().catch(() => {})
  }

  /** Loads the record, and replays over it what was written meanwhile. Never rejects. */
  load(): Promise<void> {
    return this.run(this.loading(this.epoch))
  }

  private *loading(epoch: number): Task {
    const { file, settings } = this
    const defaults = (): Data => pick(this.base, settings.selection)
    // What is in storage has been cleared, and only waits to be removed.
    if (this.mustErase) return
    let failure: unknown
    yield* this.rescueStranded()
    try {
      const stored = yield* file.read(defaults())
      if (epoch !== this.epoch) return
      if (stored) this.receive(stored.state, stored.migrated)
      else this.reporter.empty()
    } catch (cause) {
      if (epoch !== this.epoch) return
      failure = cause
      if (!(cause instanceof UnusableRecord)) return this.hold(cause)
      file.unusable = file.text
    }
    this.isLoaded = true
    this.obstacle = undefined
    this.earlyWrites = []
    if (failure) {
      try {
        yield* file.backUp()
      } catch {
        // It is tried again before the record is overwritten, and reported then.
      }
      this.report(
        'load',
        failure,
        file.text === undefined ? '' : `Its text is kept under "${this.key}.backup", or the next free number.`,
      )
    } else {
      this.reporter.error()
    }
    this.reporter.hydrated(true)
    if (this.isScheduled) queueMicrotask(() => this.saveScheduled())
  }

  private *rescueStranded(): Task {
    const sessions = stranded.get(this.settings.storage)
    const earlier = sessions?.get(this.key)
    sessions?.delete(this.key)
    try {
      if (earlier) yield* earlier.saving()
    } catch {
      // That session has reported it.
    }
  }

  private hold(cause: unknown): void {
    const advice =
      cause instanceof NewerRecord
        ? 'It is left alone, and nothing is saved.'
        : 'Nothing is saved until $persist.hydrate() succeeds.'
    if (this.isLoaded && !(cause instanceof NewerRecord)) return void this.report('load', cause)
    this.isLoaded = false
    this.obstacle = this.report('load', cause, advice)
    this.reporter.hydrated(false)
  }

  private receive(stored: Data, migrated: boolean): void {
    const { context, settings } = this
    const { store, beforeLoad } = context
    replay(stored, this.base, this.earlyWrites)
    if (this.isClosed) {
      // The store has moved on, but what was written to it still belongs in this record.
      this.waiting = this.earlyWrites.length ? stored : undefined
      return
    }
    // On a second load, edits that are not saved yet are newer than the record.
    const current = store.$snapshot()
    for (const key of this.isLoaded ? this.unsaved : []) {
      if (has(current, key)) put(stored, key, toPlain(current[key]))
      else delete stored[key]
    }
    if (typeof window !== 'undefined') beforeLoad()
    const hadEdits = this.unsaved.size > 0
    try {
      store.$transaction(() => {
        assignSelected(store, settings.selection, stored, { origin: 'persist' })
        assertValidIfStrict(context)
      })
    } catch (cause) {
      throw new UnusableRecord(messageOf(cause), { cause })
    }
    this.waiting = undefined
    if (migrated) for (const key of Object.keys(stored)) this.unsaved.add(key)
    if (migrated || hadEdits) this.isScheduled = true
    this.known = store.$snapshot()
  }

  /** Takes the present state as the one to save, if it has news. Edits of a running batch count. */
  private takeState(): void {
    const snapshot = this.context.store.$snapshot()
    const { selection } = this.settings
    const [before, after] = [this.known, snapshot]
    for (const key of Object.keys({ ...before, ...after })) {
      const inner = descend(selection, key, get(after, key))
      const [old, now] = [get(before, key), get(after, key)]
      if (!inner || (has(before, key) === has(after, key) && Object.is(old, now))) continue
      if (
        !isWhole(inner) &&
        ((this.isScheduled && this.unsaved.has(key)) || isEqual(pick(old, inner), pick(now, inner)))
      )
        continue
      this.unsaved.add(key)
      this.isScheduled = true
    }
    if (this.isScheduled) this.waiting = snapshot
    this.known = snapshot
    this.isScheduled = false
  }

  /** Saves what is pending, after any load or save that is under way. */
  flush(): Promise<void> {
    return this.run(this.saving())
  }

  private *saving(): Task {
    if (!this.isLoaded) {
      if (this.obstacle) throw this.obstacle
      if (!this.unsaved.size) return
      throw problem(`The record "${this.key}" is not saved before it has been loaded. Call $persist.hydrate() first.`)
    }
    // Whatever an earlier session failed to save is out of date from here on.
    stranded.get(this.settings.storage)?.delete(this.key)
    if (!this.isClosed) {
      assertValidIfStrict(this.context)
      this.takeState()
    }
    const { waiting, epoch } = this
    const keys = waiting ? [...this.unsaved] : []
    if (!waiting && !this.mustErase) return
    this.waiting = undefined
    for (const key of keys) this.unsaved.delete(key)
    try {
      if (this.mustErase) yield* this.file.erase()
      if (epoch === this.epoch) this.mustErase = false
      if (waiting) yield* this.file.write(waiting, keys)
      this.reporter.error()
    } catch (cause) {
      if (epoch === this.epoch) {
        this.waiting ??= waiting
        for (const key of keys) this.unsaved.add(key)
      }
      throw this.report(waiting ? 'save' : 'remove', cause)
    }
  }

  /** Removes the record. What is pending is dropped, and the state as it is now counts as saved. */
  clear(): Promise<void> {
    this.epoch++
    this.base = this.settings.initial
    this.known = this.context.store.$snapshot()
    this.waiting = this.obstacle = undefined
    this.earlyWrites = []
    this.unsaved.clear()
    this.isScheduled = false
    this.isLoaded = this.mustErase = true
    this.reporter.hydrated(true)
    return this.flush()
  }

  /** Saves what is pending, and lets go of the store. */
  close(): void {
    this.unsubscribe()
    clearTimeout(this.timer)
    this.takeState()
    this.isClosed = true
    this.run(this.savingLast()).catch(() => {})
  }

  private *savingLast(): Task {
    const { storage } = this.settings
    try {
      yield* this.saving()
    } catch {
      if (this.isLoaded) stranded.set(storage, (stranded.get(storage) ?? new Map()).set(this.key, this))
    }
  }
}
