//! Editing maps, here and in another editor.

use crate::pty::{Session, wait_for_picture};
use crate::support::Folder;

const GASKET: &str = "g = [[2, 0], [0, 2]]\nh = [[[1, 0, 0], [0, 1, 0]], [[1, 0, 1], [0, 1, 0]], [[1, 0, 0], [0, 1, 1]]]\n";

#[test]
fn the_verdict_follows_typing_and_the_result_is_saved_as_a_new_file() {
    let folder = Folder::with("s.toml", GASKET);
    let mut session = Session::start(&folder, "s.toml");
    session.expect("e", "holds; 6 proper neighbours");
    // A copy of the first map, one to the right, is the second.
    session.expect("a", "is violated");
    session.expect("t0 1", "holds; 8 proper neighbours");
    session.expect("\rr180\rk1 x y\rudud", "dilate by");
    session.expect("\x15-1\r\x1b[C\x1b[C3\rg1.5\r\th", "(hidden)");
    session.expect("ss.toml\r", "exists already");
    session.expect("\x15new\r", "saved new.toml");
    let saved = folder.text("new.toml");
    assert!(
        saved.contains("g = [[3, 0], [0, 3]]") && saved.contains("# With the hidden maps"),
        "{saved}"
    );
    assert_eq!(
        (
            folder.json("list new.toml")[0]["maps"].as_u64(),
            folder.text("s.toml")
        ),
        (Some(3), GASKET.into())
    );
    session.expect("q", "scenery explore new.toml");
    assert_eq!(session.end(), 0);
}

#[test]
fn unsaved_work_is_never_dropped_unasked() {
    let folder = Folder::with("s.toml", GASKET);
    let mut session = Session::start(&folder, "s.toml");
    session.expect("ex", "(unsaved)");
    for leaving in ["q", "\x03", "\x1b"] {
        session.expect(leaving, "Drop it?");
        session.send("n");
        session.wait_until(|screen| !screen.contents().contains("Drop it?"));
    }
    session.signal(libc::SIGTERM);
    assert_eq!(session.end(), 143);
    assert_eq!(folder.json("list scenery-unsaved-1.toml")[0]["maps"], 2);
}

#[test]
fn a_changed_file_reloads_and_a_mistake_leaves_the_last_good_picture() {
    let folder = Folder::with("s.toml", GASKET);
    let mut session = Session::start(&folder, "s.toml --word 3,2");
    folder.write(
        "turned.toml",
        GASKET.replace("[[1, 0, 1], [0, 1, 0]]", "[[0, -1, 2], [1, 0, 0]]"),
    );
    folder.write("s.toml", "g = 2\nh = [oops");
    session.wait_for("s.toml:2:");
    session.wait_until(|screen| crate::pty::pixels(screen, 66).iter().flatten().count() > 3000);
    folder.write("s.toml", folder.read("turned.toml"));
    session.wait_for("read again");
    session.send("0f");
    session.expect("f", "depth 2");
    wait_for_picture(&session, &folder, "turned.toml --word 3,2");
}
