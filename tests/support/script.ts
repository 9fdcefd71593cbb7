import { buildSync } from 'esbuild'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { onTestFinished } from 'vitest'

/** A directory that is removed with the test. */
export function temporaryDirectory() {
  const directory = mkdtempSync(join(tmpdir(), 'aitta-'))
  onTestFinished(() => rmSync(directory, { recursive: true, force: true }))
  return directory
}

/** Bundles a program with the library's source, for another Node process to run. Returns its path. */
export function script(contents: string) {
  const outfile = join(temporaryDirectory(), 'script.mjs')
  buildSync({
    stdin: { contents, resolveDir: process.cwd() },
    tsconfig: 'tsconfig.json',
    bundle: true,
    platform: 'node',
    format: 'esm',
    outfile,
  })
  return outfile
}
