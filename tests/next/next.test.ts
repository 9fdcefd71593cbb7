import { spawn } from 'node:child_process'
import { cpSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { withChromium } from '../support/browser'
import { createProject, pack, pinned, run, scratchDirectory } from '../support/consumer'

const newProfile = withChromium()
const project = scratchDirectory()
const next = 'node_modules/next/dist/bin/next'
let server, url

beforeAll(async () => {
  createProject(project, [pack(project), 'next@16', pinned('react'), pinned('react-dom')])
  cpSync('tests/next/app', join(project, 'app'), { recursive: true })
  run(project, 'node', next, 'build')
  const env = { ...process.env, NODE_ENV: 'production', NEXT_TELEMETRY_DISABLED: '1' }
  server = spawn('node', [next, 'start', '--hostname', '127.0.0.1', '--port', '0'], { cwd: project, env })
  url = await new Promise(resolve =>
    server.stdout.on('data', data => `${data}`.replace(/http:\/\/127\.0\.0\.1:\d+/, resolve)),
  )
})

afterAll(() => {
  server?.kill()
  rmSync(project, { recursive: true })
})

test('a server component loads a scope, the page hydrates cleanly, a click works, and what is stored follows', async () => {
  expect(await (await fetch(url)).text()).toContain('&lt;/script&gt; light</button>')
  const page = await (await newProfile())(url)
  const shows = text => expect.poll(() => page.textContent('button'), { timeout: 10_000 }).toBe(text)
  await page.click('button')
  await shows('</script>,rye dark')
  await page.reload()
  await shows('</script> dark')
})
