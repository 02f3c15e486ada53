//! The faults that users of terminal programs report.

use crate::pty::{Session, eventually, pixels, wait_for_picture};
use crate::support::Folder;

#[test]
fn a_square_is_square_whatever_the_shape_of_a_cell() {
    for (width, height) in [(10, 20), (10, 16), (7, 21)] {
        let session = Session::start(&Folder::new(), &format!("carpet --cell {width}x{height} --background black"));
        session.wait_until(|screen| pixels(screen, 66).last().is_some_and(Option::is_some));
        let shown = pixels(&session.screen(), 66);
        let lit = || (0..shown.len()).filter(|&k| shown[k].is_some_and(|pixel| pixel.iter().any(|&c| c > 70)));
        let extent =
            |along: fn(usize) -> usize| (lit().map(along).max().unwrap() - lit().map(along).min().unwrap() + 1) as f64;
        let shape = extent(|k| k % 66) * f64::from(width) / (extent(|k| k / 66) * f64::from(height) / 2.0);
        assert!((shape - 1.0).abs() < 0.05, "{width}x{height}: {shape}");
    }
}

#[test]
fn no_key_of_a_long_burst_is_overlooked() {
    let mut session = Session::start(&Folder::new(), "gasket");
    session.expect(&"1".repeat(1500), "depth 1500 ");
}

#[test]
fn rapid_resizing_and_tiny_windows_harm_no_view() {
    let folder = Folder::new();
    let mut session = Session::start(&folder, "levy --word 1,2,2");
    for keys in ["", "?", "i", "ie", "\x1b", "G", "\x1b"] {
        session.send(keys);
        for (cols, rows) in [(1, 1), (2, 30), (100, 2), (7, 5), (0, 0), (30, 9), (99, 17), (3, 3), (100, 30)] {
            session.resize(cols, rows);
            std::thread::sleep(std::time::Duration::from_millis(12));
        }
        session.wait_for("▀");
    }
    wait_for_picture(&session, &folder, "levy --word 1,2,2");
    session.resize(1, 1);
    session.send("\x03");
    assert_eq!(session.end(), 0);
}

#[test]
fn esc_and_ctrl_c_are_heard_during_an_endless_jump() {
    let mut session = Session::start(&Folder::new(), "levy");
    session.expect("g+99999999999", "+99999999999");
    session.expect("\r", "Esc stops");
    session.expect("\x1b", "interrupted");
    session.expect("0", "depth 0 ");
    session.expect("g+99999999999\r", "Esc stops");
    session.send("\x03");
    assert_eq!(session.end(), 0);
}

#[test]
fn keys_typed_while_a_query_goes_unanswered_are_kept() {
    let folder = Folder::new();
    let mut session = Session::with(&folder, "explore figure1", &[]);
    eventually(|| session.raw().contains("\x1b[c"));
    session.expect("133", "depth 3");
    // An answer that comes late is no key.
    session.expect("\x1b[6;20;10t\x1b[?62;4c2", "depth 4  magnification 16  neighbours 25");
    let mut in_tmux = Session::with(&folder, "explore figure1", &[("TMUX", "1"), ("TERM", "tmux-256color")]);
    in_tmux.wait_for("depth 0");
    in_tmux.expect("1", "depth 1");
    assert!(!in_tmux.raw().contains("\x1b[c"));
}

#[test]
fn signals_and_ctrl_z_give_the_terminal_back() {
    let folder = Folder::new();
    for number in [libc::SIGTERM, libc::SIGHUP, libc::SIGINT] {
        let mut session = Session::start(&folder, "gasket");
        assert!(session.screen().alternate_screen() && session.screen().hide_cursor());
        session.signal(number);
        assert_eq!(session.end(), 128 + number as u32);
    }
    let mut session = Session::start(&folder, "gasket");
    session.send("\x1a");
    session.wait_until_given_back();
    // The signal is repeated, since the first may come before the process has stopped.
    session.wait_until(|screen| {
        session.signal(libc::SIGCONT);
        screen.alternate_screen()
    });
    session.expect("2", "depth 1");
    wait_for_picture(&session, &folder, "gasket --word 2");
}

#[test]
fn each_kind_of_terminal_gets_its_kind_of_picture() {
    let folder = Folder::new();
    let cases: [(&str, &[_], &str); 5] = [
        ("", &[("TERM", "xterm-kitty")], "\x1b_Ga=T"),
        ("", &[("TERM_PROGRAM", "iTerm.app")], "\x1b]1337;File="),
        ("--graphics sixel", &[], "\x1bP0;1q"),
        ("", &[], "\x1b[38;5;"),
        ("", &[("NO_COLOR", "1")], "⣿"),
    ];
    for (options, variables, sign) in cases {
        let session = Session::with(&folder, &format!("explore carpet {options}"), variables);
        eventually(|| session.raw().contains(sign) && (sign != "\x1b[38;5;" || session.raw().contains('▀')));
        assert!(variables.iter().any(|(name, _)| name.starts_with("TERM")) || !session.raw().contains("[38;2;"));
        assert_eq!(sign == "⣿", !session.raw().contains("[38;"));
    }
    let mut session = Session::start(&folder, "carpet");
    session.expect("v", "⣿");
}

#[test]
fn without_a_terminal_the_explorer_points_to_render() {
    Folder::new().fails("explore levy", &["needs a terminal", "scenery render"]);
}
