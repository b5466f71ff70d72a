import { Controller } from '#railsish';

/** Every controller extends this one, and inherits its filters and methods. */
export class ApplicationController extends Controller {}
