#!/usr/bin/env node
// `npx drawbridge-gpu`.
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { version } from '../../../package.json' with { type: 'json' };
import { show } from '../../core/gpu/errors.ts';
import { exitWith, parseAddress, profileCommand, reportCommand } from './commands.ts';
import { badInput, EXIT } from './failure.ts';
import { flagHelp, parseReportFlags, parseRunFlags, wantsHelp } from './flags.ts';

const USAGE = `Usage:
  drawbridge-gpu profile <url> [options]    profile a game in a headless browser
  drawbridge-gpu report <report.json> [--out, --compare, --budget]    the same for a stored report
  drawbridge-gpu report <device-check.json> [--out]    print what the site's device check saved`;

async function main([command, ...args]: string[]): Promise<number> {
  if (command === '--version' || command === 'help' || wantsHelp([command, ...args])) {
    console.log(command === '--version' ? version : `${USAGE}\n\n${flagHelp()}`);
    return EXIT.ok;
  }
  if (command === 'report') return reportCommand(parseReportFlags(args));
  if (command !== 'profile')
    badInput(`${command ? `${show(command)} is not a command.` : 'Give a command.'}\n${USAGE}`);
  const options = parseRunFlags(args, "the game's address");
  // The build puts the agent beside this file.
  return profileCommand(
    parseAddress(options.target),
    options,
    await readFile(join(import.meta.dirname, 'agent.js'), 'utf8'),
  );
}

await exitWith(() => main(process.argv.slice(2)));
