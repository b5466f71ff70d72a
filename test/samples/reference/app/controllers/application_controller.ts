import { Controller } from '#railsish';

export class ApplicationController extends Controller {}
