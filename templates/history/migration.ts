import { migration } from '#railsish';
import { createHistory, dropHistory } from '#railsish/history';

export default migration({ up: createHistory, down: dropHistory });
