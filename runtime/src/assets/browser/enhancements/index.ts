// The runtime's script. Every page works without it.

import { startPickers } from './pickers.ts';
import { addStyles } from './styles.ts';
import { guardSubmits } from './submits.ts';
import { keepTypedText } from './typed_text.ts';

addStyles();
guardSubmits();
startPickers();
keepTypedText();
