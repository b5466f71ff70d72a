import { migration } from '#railsish';
import { createQueue, dropQueue } from '#railsish/jobs';

export default migration({ up: createQueue, down: dropQueue });
