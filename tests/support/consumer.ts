import { execFileSync } from 'node:child_process'
import { mkdirSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'

/** Runs a command and returns its output. A failure shows all that it printed. */
export function run(cwd: string, command: string, ...args: string[]) {
  // Without the test runner's own settings, as in a user's shell.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^(NODE_ENV|VITEST|npm_(package|lifecycle|config_local))/.test(name),
    ),
  )
  try {
    return execFileSync(command, args, {
      cwd,
      env: { ...env, NEXT_TELEMETRY_DISABLED: '1' },
      encoding: 'utf8',
      stdio: 'pipe',
    })
  } catch (error) {
    throw new Error(`${command} ${args.join(' ')}\n${error.stdout}\n${error.stderr}`, { cause: error })
  }
}

export const scratchDirectory = () => mkdtempSync(join(tmpdir(), 'aitta-'))

/** Builds and packs the checkout. Returns the file's path. */
export function pack(directory: string) {
  run('.', 'npm', 'pack', '--pack-destination', directory)
  return join(directory, `aitta-${JSON.parse(readFileSync('package.json', 'utf8')).version}.tgz`)
}

/** A package at the version that the checkout has. */
export const pinned = (name: string) =>
  `${name}@${JSON.parse(readFileSync(`node_modules/${name}/package.json`, 'utf8')).version}`

export function writeFiles(directory: string, files: Record<string, string>) {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(directory, name)), { recursive: true })
    writeFileSync(join(directory, name), text)
  }
}

/** Makes a project in `directory` with these packages installed. */
export function createProject(directory: string, packages: string[]) {
  writeFiles(directory, { 'package.json': '{ "private": true, "type": "module" }' })
  run(directory, 'npm', 'install', '--no-audit', '--no-fund', ...packages)
  return directory
}
