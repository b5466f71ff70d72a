import { PageHeader } from '#railsish';

export default function ShowView() {
  return (
    <>
      <PageHeader title="Welcome" />
      <p class="lead">
        Your app is running. This page is <code>app/views/front_page/show.tsx</code>.
      </p>
      <div class="cards">
        <section class="card">
          <h2>Store something</h2>
          <p>A model, with its migration, fixtures and test.</p>
          <pre>yo railsish:model Post title:string! body:text</pre>
        </section>
        <section class="card">
          <h2>Add a page</h2>
          <p>A controller, with a view and a route for each action.</p>
          <pre>yo railsish:controller pages about</pre>
        </section>
        <section class="card">
          <h2>Change your mind</h2>
          <p>Every run can be previewed, and undone.</p>
          <pre>yo railsish:destroy controller pages</pre>
        </section>
      </div>
    </>
  );
}
