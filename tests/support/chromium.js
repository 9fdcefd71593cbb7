import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { chromium } from 'playwright-core'

const names = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable']

/** Starts the Chromium that `CHROMIUM` names, or the one on the PATH. */
export function launchChromium(args = []) {
  const candidates = process.env.PATH.split(delimiter).flatMap(directory => names.map(name => join(directory, name)))
  const executablePath = process.env.CHROMIUM ?? candidates.find(existsSync)
  if (!executablePath) throw new Error('Chromium is not on the PATH. Install it, or set CHROMIUM to its executable.')
  return chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic', ...args] })
}
