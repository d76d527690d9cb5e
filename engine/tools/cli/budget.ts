import { type Budget, readBudgets } from '../profile/budgets.ts';
import { badInput } from './failure.ts';

export { type Budget, checkBudget } from '../profile/budgets.ts';

export const parseBudgets = (flags: readonly string[]): Budget[] =>
  readBudgets(flags, (message) => badInput(`--budget ${message}`));
