//! The product as its users meet it: through the binary and the library's public interface.

mod certificates;
mod chaos;
mod checking;
mod classics;
mod colours;
mod corpus;
mod direction;
mod docs;
#[cfg(unix)]
mod editor;
#[cfg(unix)]
mod explorer;
mod films;
mod findings;
mod flames;
mod formats;
mod forms;
mod fuzz;
mod game;
mod imports;
mod invariance;
mod model;
mod neighbours;
mod pasted;
mod pictures;
#[cfg(unix)]
mod pty;
mod quick_films;
mod refusals;
mod requests;
mod sampled_films;
mod shapes;
mod showing;
mod support;
mod tables;
#[cfg(unix)]
mod terminal;
mod tracing;
mod verdicts;
mod windows;
mod workbooks;
