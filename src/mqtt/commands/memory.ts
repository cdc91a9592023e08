export { Memory } from '../memory/memory.ts';
