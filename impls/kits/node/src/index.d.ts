/** One update. Which of `element`, `args`, `path`, `value` and `index` it has depends on the type. */
export interface Update {
  /** The kind of update, such as "add", or the first word of one of `updates`. */
  op: string
  /** What a set's update names. */
  element: string
  /** The further words of one of `updates`. */
  args: string[]
  /** The keys of a map's update, outermost first. */
  path: string[]
  /** What a write or an insert brings. */
  value: string
  /** Where a list changes. */
  index: number
  /** Unique in a history, such as "r2.1". */
  tag: string
  /** A logical time, from 1. */
  time: number
  /** The replica that makes the update, from 0. */
  replica: number
}

// Without this, a declaration file exports all its names.
export {}

type Awaitable<T> = T | PromiseLike<T>

/**
 * A replicated data type, whose replicas are objects of type S. It needs `create`, `update`, `read` or `value`, and a
 * way to exchange: `merge` (or `export` and `import`), `deliver`, or both. Any function may be async. An exception is
 * a violation.
 */
export interface Type<S extends object = any> {
  name?: string
  /** The specification that it claims, such as "add-wins". Without one, only convergence is checked. */
  spec?: string
  /** The kinds of update that it knows; by default, those of the specification. */
  kinds?: readonly string[]
  /** The updates of a type of your own, such as "book 0", in place of `spec` and `kinds`. */
  updates?: readonly string[]

  /** Makes an empty replica. `replica` counts from 0. */
  create: (replica: number, replicas: number) => Awaitable<S>
  /** Changes `state`. Returns `REFUSED`, or, with `deliver` and without `flush`, the message for the other replicas. */
  update: (state: S, update: Update) => unknown
  /** Merges `from` into `state`. */
  merge?: (state: S, from: S) => unknown
  /** Applies another replica's message. */
  deliver?: (state: S, message: any) => unknown
  /** The elements of a set, in any order. */
  read?: (state: S) => Awaitable<Iterable<string | number>>
  /** In place of `read`, for any other type. */
  value?: (state: S) => unknown
  /** Returns why the state breaks an invariant, or nothing if it does not. */
  invariant?: (state: S) => Awaitable<string | false | null | undefined | void>

  /** With `import`, in place of `merge`: the state as it travels. */
  export?: (state: S) => unknown
  import?: (state: S, exported: any) => unknown
  /** One message for all updates since the last flush, or nothing if there are none. */
  flush?: (state: S) => unknown
  /** Combines two deltas of one replica. */
  join?: (earlier: any, later: any) => unknown
  /** Saves the replica with the library's own encoding, and returns it loaded again. */
  restart?: (state: S) => Awaitable<S>

  /** An independent copy. The default copies every field; false does without. */
  clone?: false | ((state: S) => Awaitable<S>)
  /** Data that is equal only for states that behave alike. The default is every field; false does without. */
  dump?: false | ((state: S) => unknown)
  /** The state for people, as text or as data to print. */
  show?: (state: S) => unknown
  /** Fields that are no part of the state, which copies share: a name at any depth, or a path such as "store.cache". */
  ignore?: readonly string[]
  /** The order of keys in objects, Maps and Sets matters, so the default dump must keep it. */
  ordered?: boolean
  /** Frees what the garbage collector does not. */
  drop?: (state: S) => unknown

  /** Gives the library the checker's clock and repeatable random numbers. Import this package before the library. */
  clock?: boolean
  /** Promises that renaming replicas or elements only renames the outcome. A false promise can hide a fault. */
  symmetric?: boolean
  /** Promises that a state does not depend on the replica that holds it. A false promise can hide a fault. */
  portable?: boolean
  /** A state does not carry the messages that its replica has parked. */
  omitsParked?: boolean
  /** For `sweep`: the weakest network that the type claims, and any of "duplicates", "gaps" and "skew". */
  tolerates?: readonly string[]
  /** Changes with your code, so that checkpoints of other versions are not used. */
  build?: string
}

/** The command's flags in camel case: `{ ops: 4, elementNames: ['a', 'a/b'], duplicates: true, timeout: '1m' }`. */
export type Options = Record<string, string | number | boolean | readonly (string | number)[] | undefined>

/** What node:test or Vitest passes to a test. Under another runner, give `{ name, filePath }`. */
export type Test = { signal?: AbortSignal } & (
  | { name: string, fullName?: string, filePath?: string, diagnostic?: (message: string) => void }
  | { task: { name: string, fullTestName?: string, file: { filepath: string } } }
)

/** Returned by `update` for an update that the library rejects or cannot express. */
export const REFUSED: unique symbol

/** Checks every schedule within the bounds. Resolves to the verdict's text if it is a pass, and rejects otherwise. */
export function check<S extends object> (test: Test, type: Type<S>, options?: Options): Promise<string>

/** Like `check`, with long random schedules. */
export function random<S extends object> (test: Test, type: Type<S>, options?: Options): Promise<string>

/** Like `check`, with the most telling checks that fit a time: `{ for: '30s' }`. */
export function sweep<S extends object> (test: Test, type: Type<S>, options?: Options): Promise<string>

/** Serves the type to `crdtcheck COMMAND 'exec:node FILE'`. Of several, the program's argument names one. */
export function serve<S extends object> (type: Type<S>): void
export function serve<S extends object = any> (types: Record<string, Type<S>>): void
