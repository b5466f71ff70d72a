/** The commands for an app with accounts, every type of field, a parent and later migrations. */
export const FULL_APP = [
  'model-security',
  'scaffold Post title:string! body:text size:integer price:decimal{8.2} done:boolean day:date clock:time at:datetime data:json status:enum:draft:live cover:attachment author:references{User}',
  'scaffold Comment body:text! --parent=Post',
  'migration AddCodeToPosts code:string:uniq rank:integer:index',
  'migration RemoveSizeFromPosts',
];
