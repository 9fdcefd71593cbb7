// npm run bench -- [--sizes 1000,10000] [--rounds 3] [--no-cliffs] [--write]
import { buildSync } from 'esbuild'
import { execSync } from 'node:child_process'
import { readFileSync, writeFileSync } from 'node:fs'
import { cpus } from 'node:os'
import { setTimeout } from 'node:timers/promises'
import { parseArgs } from 'node:util'
import { launchChromium } from '../support/chromium.js'
import { chart, markdown } from './report.js'
import { bundle, CORE } from './size.js'

const { values: flags } = parseArgs({
  options: {
    sizes: { type: 'string', default: '1000,10000,100000' },
    rounds: { type: 'string', default: '9' },
    'no-cliffs': { type: 'boolean' },
    write: { type: 'boolean' },
  },
})

const median = values => values.toSorted((a, b) => a - b)[values.length >> 1]

const { outputFiles } = buildSync({
  entryPoints: ['tests/bench/page.js'],
  tsconfig: 'tsconfig.json',
  bundle: true,
  minify: true,
  write: false,
  jsx: 'automatic',
  define: {
    'process.env.NODE_ENV': '"production"',
    'import.meta.env': '{"MODE":"production"}',
    __VUE_OPTIONS_API__: 'false',
    __VUE_PROD_DEVTOOLS__: 'false',
    __VUE_PROD_HYDRATION_MISMATCH_DETAILS__: 'false',
  },
})

const browser = await launchChromium(['--js-flags=--expose-gc', '--enable-precise-memory-info'])

// One window stays open. Chromium spends two seconds of CPU on each new one, which would compete with the timings.
const tabs = await browser.newContext()
await tabs.newPage()
await setTimeout(3000)

/** Calls `use` with a fresh page in its own process, so that nothing inherits another's garbage or compiled code. */
async function withPage(use) {
  const page = await tabs.newPage()
  // Isolation gives the clock its finest steps. The request never leaves the browser.
  const headers = { 'cross-origin-opener-policy': 'same-origin', 'cross-origin-embedder-policy': 'require-corp' }
  await page.route('**', route => route.fulfill({ headers, contentType: 'text/html', body: '<body>' }))
  await page.goto('http://localhost/')
  await page.addScriptTag({ content: outputFiles[0].text })
  return use(page).finally(() => page.close())
}

/** Runs one entry of a list in the page: on a small size to warm up, and then on `size`. */
const measure = (list, index, size) =>
  withPage(page =>
    page.evaluate(
      async ([list, index, size]) => {
        window.isWarmingUp = true
        await window[list][index].run(Math.min(size, 1000))
        window.isWarmingUp = false
        window.gc()
        return window[list][index].run(size)
      },
      [list, index, size],
    ),
  )

const [runs, jobs] = await withPage(page =>
  page.evaluate(() => JSON.parse(JSON.stringify([window.runs, window.cliffs]))),
)
const results = {}
for (const size of flags.sizes.split(',').map(Number)) {
  const samples = {}
  const rounds = size > 10_000 ? Math.ceil(flags.rounds / 3) : flags.rounds
  for (let round = 1; round <= rounds; round++) {
    console.error(`${size} rows, round ${round} of ${rounds}`)
    for (const [index, { library }] of runs.entries()) {
      for (const [metric, value] of Object.entries(await measure('runs', index, size)))
        ((samples[metric] ??= {})[library] ??= []).push(value)
    }
  }
  for (const byLibrary of Object.values(samples))
    for (const library in byLibrary) byLibrary[library] = median(byLibrary[library])
  results[size] = samples
}

const cliffs = []
for (const [index, job] of flags['no-cliffs'] ? [] : jobs.entries()) {
  console.error(job.name)
  const [small, large] = [[], []]
  for (let round = 0; round < (job.rounds ?? 3); round++) {
    small.push(await measure('cliffs', index, job.size / 10))
    large.push(await measure('cliffs', index, job.size))
  }
  cliffs.push({ ...job, small: median(small), large: median(large) })
}

const versionOf = name => `${name} ${JSON.parse(readFileSync(`node_modules/${name}/package.json`, 'utf8')).version}`
const peers = ['react', 'mobx', 'pinia', 'valtio', 'zustand', 'immer', '@legendapp/state'].map(versionOf).join(', ')
const machine = `Measured in Chromium ${browser.version()} on ${cpus().length} cores of ${cpus()[0].model}, with ${peers}.`
await browser.close()

execSync('npm run build')
const report = { results, cliffs, bytes: bundle(CORE.replace('aitta', './dist/index.mjs')).bytes, machine }
console.log(markdown(report))
if (flags.write) {
  const page = readFileSync('docs/performance.md', 'utf8')
  writeFileSync(
    'docs/performance.md',
    page.replace(/(?<=<!-- results -->)[^]*(?=<!-- end of results -->)/, () => `\n${markdown(report)}\n`),
  )
  writeFileSync('docs/performance.svg', chart(report))
}
