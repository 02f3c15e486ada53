//! Wandering, through a pseudo-terminal.

use crate::pty::{Session, eventually, pixels, wait_for_picture};
use crate::support::Folder;

#[test]
fn digits_step_and_backspace_goes_back_and_the_farewell_returns() {
    let folder = Folder::new();
    let mut session = Session::start(&folder, "figure1 --seed 5");
    session.expect("133231", "depth 6  magnification 64  neighbours 45");
    session.expect("\x7f\x7f", "depth 4  magnification 16  neighbours 25");
    session.expect("f", "neighbours 34");
    session.expect("\x1b[C", "subpiece 1 has 45 neighbours");
    session.expect("\r", "depth 6");
    session.expect("7", "only 3 subpieces");
    session.expect("?", "sideways to a neighbour");
    session.expect("t", "palette aurora");
    session.expect(
        "q",
        "scenery explore figure1 --word 1,3,3,2,3,1 --seed 5 --palette aurora",
    );
    assert_eq!(session.end(), 0);
}

#[test]
fn the_picture_is_the_one_that_render_draws() {
    let folder = Folder::new();
    for name in ["figure1", "robinson", "jax"] {
        let mut session = Session::start(&folder, &format!("{name} --seed 9"));
        wait_for_picture(&session, &folder, name);
        session.expect(&" ".repeat(12), "depth 12");
        wait_for_picture(&session, &folder, &format!("{name} --seed 9 --steps 12"));
        session.send(if name == "jax" { "Rmx" } else { "Rm" });
        wait_for_picture(
            &session,
            &folder,
            &format!("{name} --seed 9 --steps 12 --ratio 2.5 --colour piece --azimuth 38"),
        );
    }
}

#[test]
fn ten_thousand_steps_in_and_back_out_change_nothing() {
    let folder = Folder::new();
    let mut session = Session::start(&folder, "jungle --word 2,3,1,4,4,2 --seed 1");
    session.expect("g+10000\r", "depth 10006");
    session.expect("g-4000\r", "depth 6006");
    wait_for_picture(
        &session,
        &folder,
        "jungle --word 2,3,1,4,4,2 --seed 1 --steps 6006",
    );
    session.expect(&"\x7f".repeat(1000), "depth 5006");
    session.expect("g-5000\r", "depth 6 ");
    wait_for_picture(&session, &folder, "jungle --word 2,3,1,4,4,2");
    session.expect("\x1b[F", "depth 10006");
}

#[test]
fn a_step_glides_and_play_goes_on_by_itself() {
    let folder = Folder::new();
    let mut session = Session::with(
        &folder,
        "explore carpet --word 1,2,3 --glide 60 --graphics blocks",
        &[("COLORTERM", "truecolor")],
    );
    wait_for_picture(&session, &folder, "carpet --word 1,2,3");
    session.expect("4", "depth 4");
    let mut seen = Vec::new();
    eventually(|| {
        seen.extend(Some(pixels(&session.screen(), 66)).filter(|picture| !seen.contains(picture)));
        seen.len() > 5
    });
    session.send(&format!("{}<<<p", "+".repeat(9)));
    session.wait_until(|screen| {
        screen
            .contents()
            .split("depth ")
            .nth(1)
            .and_then(|rest| rest.split(' ').next()?.parse::<u32>().ok())
            > Some(20)
    });
}

#[test]
fn sideways_steps_and_clicks_reach_any_piece() {
    // The carpet's subpieces run along its rows from the top left. These pieces touch, though their words part at once.
    let folder = Folder::new();
    let mut session = Session::start(&folder, "carpet --word 1,3,3,3,3");
    session.expect("l", "2,1,1,1,1");
    session.expect("j", "2,1,1,1,4");
    session.expect("\x1b[<0;15;15M", "1,3,3,3,5");
    session.expect("\x1b[<0;39;18M", "1,3,3,3,5,8");
    session.expect("\x1b[<65;30;15M", "depth 5");
    session.expect("\x1b[<64;2;2M", "1,3,3,3,5,1");
}

#[test]
fn the_report_comes_from_the_background_and_leads_to_its_places() {
    let folder = Folder::new();
    let mut session = Session::start(&folder, "overlap28");
    session.expect("i", "the open set condition is violated");
    session.expect("io", "overlap: at step");
    let mut session = Session::start(&folder, "levy");
    session.expect("d", "41 pieces touch this one");
    session.wait_for("depth 18");
}

#[test]
fn the_gallery_opens_systems_and_bookmarks_keep_places() {
    let folder = Folder::new();
    let mut session = Session::with(&folder, "", &[]);
    session.wait_for("Gallery");
    session.expect("/sierpinski", "5 systems");
    session.expect(
        &format!("{}pentaf", "\x7f".repeat(10)),
        "Pentaflake  5 maps",
    );
    session.expect("\r152bmy place\r", "kept the bookmark");
    session.send("q");
    session.end();
    let mut session = Session::start(&folder, "levy");
    session.expect("B", "my place");
    session.expect("\r", "1,5,2");
    wait_for_picture(&session, &folder, "pentaflake --word 1,5,2");
}

#[test]
fn a_files_entries_are_browsed() {
    let folder = Folder::with(
        "two.ifs",
        "bad { x }\ngood { .5 0 0 .5 0 0 1 .5 0 0 .5 1 1 1 }",
    );
    let mut session = Session::with(&folder, "explore two.ifs", &[]);
    session.wait_for("`x` is not a number");
    session.expect("j\r2q", "scenery explore two.ifs --entry good --word 2");
}

#[test]
fn a_still_and_a_film_are_saved_from_here() {
    let folder = Folder::new();
    let mut session = Session::start(&folder, "gasket --word 2");
    session.expect("Sa.png\r", "wrote a.png");
    folder.ok("render gasket --word 2 --size 1920x1080 --out a.png");
    session.expect("Ffilm\r", "wrote 30 frames to film");
    assert_eq!(
        folder.json("record gasket --word 2 --out film")[0]["drawn"],
        0
    );
}

#[test]
fn a_sample_is_named_and_its_draft_is_refined_to_what_render_draws() {
    let folder = Folder::with(
        "s.toml",
        "f = [[[0.7, 0.4, 0], [-0.3, 0.6, 0]], [[0.6, -0.4, 1], [0.4, 0.7, 0]]]",
    );
    let mut session = Session::start(&folder, "s.toml --seed 2 --steps 57");
    session.expect("   ", "depth 60");
    session.wait_for("neighbours ~");
    session.wait_for("too many to keep");
    wait_for_picture(&session, &folder, "s.toml --seed 2 --steps 60");
    session.expect("\x7f\x7f ", "depth 59");
    wait_for_picture(&session, &folder, "s.toml --seed 2 --steps 59");
}

#[test]
fn a_window_is_shown_and_a_place_is_printed_as_one() {
    let (folder, window) = (Folder::new(), "--at -0.1682505866,4.75 --span 2");
    let mut session = Session::start(&folder, &format!("fern {window} --colour piece"));
    session.wait_for("-0.1682505866");
    wait_for_picture(&session, &folder, &format!("fern {window}"));
    session.expect("q", window);

    // The piece 1,3,3,… of this Cantor set closes in on 1/5 + 0i.
    let folder = Folder::with("s.toml", "f = ['z/5', 'z/5 + 0.4', 'z/5 + 0.8']");
    let mut session = Session::start(&folder, &format!("s.toml --word 1{}", ",3".repeat(39)));
    session.wait_for("3.299e-28");
    session.expect("a", "noted");
    session
        .expect("q", "--at 0.199999999999999999999999999945024,0.000000000000000000000000000000000 --span 3.299e-28");
}

#[test]
fn a_neighbour_without_a_table_is_reached_sideways() {
    let folder = Folder::with("s.toml", "f = ['0.4*z', '0.6*z + 0.4']");
    let mut session = Session::start(&folder, "s.toml --word 2,1,1,1,1");
    session.expect("h", "1,2,2,2,2,2,2");
}
