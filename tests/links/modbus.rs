use stoker::control::reading::Quality;
use stoker::link::live::{LinkState, Live};

use crate::counterpart::Counterpart;
use crate::mock_device::{Manner, MockDevice};
use crate::watch::{assert_stale_within_five_seconds, connect, until, until_values, values};

#[test]
fn all_four_byte_orders_give_the_same_float() {
    // IEEE 754: 123456.0 is 0x47F12000.
    let words = [
        0x47F1, 0x2000, 0xF147, 0x0020, 0x2000, 0x47F1, 0x0020, 0xF147,
    ];
    let device = MockDevice::start((0..).zip(words));
    let points = [
        "{holding: 0, type: f32}",
        "{holding: 2, type: f32, order: badc}",
        "{holding: 4, type: f32, order: cdab}",
        "{input: 6, type: f32, order: dcba}",
    ];
    until_values(&connect(&device.source(), &points), &[Some(123_456.0); 4]);
}

#[test]
fn integers_keep_their_sign_and_take_scale_and_offset() {
    let device = MockDevice::start([(0, 0xFFFF), (1, 0xFFFE), (65_535, 0x0100)]);
    let points = [
        "{holding: 1, type: i16}",
        "{holding: 1, type: u16}",
        "{holding: 0, type: i32}",
        "{holding: 0, type: u32}",
        "{holding: 65535, order: ba, scale: 0.5, offset: -273}",
        "{value: 56}",
    ];
    let expected = [-2.0, 65_534.0, -2.0, 4_294_967_294.0, -272.5, 56.0];
    until_values(&connect(&device.source(), &points), &expected.map(Some));
}

#[test]
fn a_float_that_is_not_a_number_is_bad() {
    let device = MockDevice::start([(0, 0x7FC0), (1, 0)]);
    let link = connect(&device.source(), &["{holding: 0, type: f32}"]);
    assert_eq!(
        until_values(&link, &[None]).signals[0].quality,
        Quality::Bad
    );
}

#[test]
fn long_runs_are_split_and_an_unmapped_register_fails_alone() {
    let mapped = |address: &u16| *address != 70;
    let addresses: Vec<u16> = (0..300).chain([5000]).collect();
    let registers = addresses.iter().copied().filter(mapped);
    let device = MockDevice::start(registers.map(|at| (at, at)));
    let points: Vec<_> = addresses
        .iter()
        .map(|at| format!("holding: {at}"))
        .collect();
    let points: Vec<_> = points.iter().map(String::as_str).collect();
    let expected = addresses
        .iter()
        .map(|at| mapped(at).then_some(f64::from(*at)));
    let link = connect(&device.source(), &points);
    let snapshot = until_values(&link, &expected.collect::<Vec<_>>());
    assert_eq!(snapshot.signals[70].quality, Quality::Bad);
    for &(function, address, count) in &device.state().requests {
        assert_eq!(function, 3);
        assert!(count <= 125);
        assert!(address + count <= 300 || (address, count) == (5000, 1));
    }
}

#[test]
fn a_late_reply_never_lands_on_another_signal() {
    let device = MockDevice::start([(0, 11), (100, 22)]);
    let link = connect(&device.source(), &["holding: 0", "holding: 100"]);
    let expected = [Some(11.0), Some(22.0)];
    until_values(&link, &expected);
    device.state().manner = Manner::LateOnce;
    until(&link, |snapshot| {
        let seen = values(snapshot);
        assert!(seen == expected || seen == [None, None], "{seen:?}");
        device.state().connections > 1 && seen == expected
    });
}

#[test]
fn a_half_open_link_goes_stale_and_recovers() {
    let device = MockDevice::start([(0, 1)]);
    let link = connect(&device.source(), &["holding: 0"]);
    until_values(&link, &[Some(1.0)]);
    device.state().manner = Manner::Silent;
    assert_stale_within_five_seconds(&link);
    device.state().registers.insert(0, 2);
    device.state().manner = Manner::Prompt;
    until_values(&link, &[Some(2.0)]);
}

#[test]
fn malformed_replies_take_the_link_down_until_they_end() {
    for manner in [Manner::ShortReplies, Manner::Garbage] {
        let device = MockDevice::start([(0, 0), (1, 5)]);
        device.state().manner = manner;
        let link = connect(&device.source(), &["{holding: 0, type: u32}"]);
        let down = until(&link, |s| matches!(s.state, LinkState::Down(_)));
        assert_eq!(values(&down), [None]);
        device.state().manner = Manner::Prompt;
        until_values(&link, &[Some(5.0)]);
    }
}

fn link_to(server: &Counterpart, points: &[&str]) -> Live {
    let source = format!("modbus: {{address: '127.0.0.1:{}', unit: 7}}", server.port);
    connect(&source, points)
}

#[test]
#[ignore = "needs Python with tests/servers/requirements.txt"]
fn pymodbus_is_read_in_every_type_and_receives_only_reads() {
    let mut server = Counterpart::modbus();
    let points = [
        "{holding: 0, type: f32}",
        "{holding: 2, type: f32}",
        "{holding: 4}",
        "{holding: 10, type: i16}",
        "{holding: 300, type: i32}",
        "{holding: 1000, type: u32}",
        "{input: 0}",
    ];
    let mut expected = [56.0, 8.5, 0.0, -1234.0, -100_000.0, 3e9, 50_000.0].map(Some);
    expected[2] = None;
    until_values(&link_to(&server, &points), &expected);
    assert_eq!(server.tell("requests"), "3 4");
}

#[test]
#[ignore = "needs Python with tests/servers/requirements.txt"]
fn pymodbus_is_followed_through_late_replies_a_freeze_and_a_restart() {
    let mut server = Counterpart::modbus();
    let link = link_to(&server, &["{holding: 0, type: f32}", "{input: 0}"]);
    let expect = |steam: f64| until_values(&link, &[Some(steam), Some(50_000.0)]);
    expect(56.0);

    server.tell("delay 2.5");
    assert_stale_within_five_seconds(&link);
    server.tell("delay 0");
    server.tell("set 0 57");
    expect(57.0);

    server.freeze();
    assert_stale_within_five_seconds(&link);
    server.thaw();
    expect(57.0);

    server.restart(&[]);
    expect(56.0);
}
