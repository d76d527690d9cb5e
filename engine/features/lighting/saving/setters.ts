import { setBloom } from '../bloom/set-bloom.ts';
import { setEnvironment, setFog, setSky } from '../settings.ts';

export const SETTERS = { environment: setEnvironment, sky: setSky, fog: setFog, bloom: setBloom };
