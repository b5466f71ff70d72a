// The runtime's script. Every page works without it.

import { startPickers } from './pickers.ts';
import { startRows } from './rows.ts';
import { addStyles } from './styles.ts';
import { guardSubmits } from './submits.ts';
import { keepTypedText } from './typed_text.ts';

addStyles();
guardSubmits();
startPickers();
startRows();
keepTypedText();
