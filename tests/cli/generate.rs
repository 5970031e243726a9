//! `wavecut generate`: each seed keeps its instance, and sizes that would explode are refused.

use crate::support::Folder;

/// The 64-bit FNV-1a hash, which unlike the standard library's is the same in every release of Rust.
fn hash(text: &str) -> u64 {
    text.bytes().fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}

/// Users name an instance by its command and seed, so these hashes, which are those of version 0.1.0, must never change.
#[test]
fn each_generator_gives_the_released_instance_for_a_seed() {
    let folder = Folder::new();
    for (arguments, expected) in [
        ("coverage --preset s1", 0xf2bd_1cc9_130e_5045),
        ("coverage --preset r1 --receivers 60 --transmitters 8", 0x4283_a0b3_5cd3_e5cf),
        ("coverage --preset q1 --receivers 40 --transmitters 6 --continuous", 0x2b79_2f51_88b0_ecce),
        ("coverage --preset dvb7", 0x375a_587f_3225_a2a3),
        ("jamming", 0x6969_af72_f664_1ed6),
        ("jamming --testpoints 60 --transmitters 4 --sites 7 --fraction 0.05", 0x0143_ef8c_0d40_7dfb),
        ("throughput --grid 5 --pairs 30", 0xa0ed_2068_e2d6_916a),
        ("throughput --random 30 --sites 7", 0x8ff8_ee38_dde3_835d),
        ("placement --sites 15 --jammer-sites 12", 0x5b87_ef6d_a9f4_23f5),
        ("placement --layout spacious", 0x21f7_523d_f22f_9a03),
        ("placement --layout partite --additive", 0x9b17_bf5e_fd48_462b),
        ("placement --varying-users --users 40", 0xfa2d_fb99_b971_04f1),
    ] {
        let instance = folder.streams(&format!("generate {arguments} --seed 7"), 0).0;
        assert_eq!(hash(&instance), expected, "{arguments}");
    }
}

#[test]
fn sizes_that_would_explode_are_refused() {
    let folder = Folder::with_instances();
    for (command, field) in [
        ("generate placement --periods 1000000000", "periods"),
        ("generate placement --users 1000000000000", "users"),
        ("generate placement --sites 1000000000", "sites"),
        ("generate placement --sites 5", "access_points"),
        ("generate placement --jammer-sites 4", "jammers"),
        ("generate placement --side 0", "side"),
        ("layouts --draws 1000000000", "draws"),
        ("layouts --access-points 10,4000000000", "sites"),
    ] {
        assert!(folder.run(command, 2).contains(field), "{command}");
    }
}

#[test]
fn a_designed_network_is_tested() {
    let folder = Folder::with_instances();
    folder.expect("solve wimax-channels.json -o design.json", 0, "optimal");
    let generate = "generate jamming --coverage wimax-channels.json --plan design.json";
    for flags in ["--sites 5 --fraction 0.02", "--at-transmitters --channel 1 --device van:40:7 --budget 20"] {
        folder.expect(&format!("{generate} {flags} -o threat.json"), 0, "");
        folder.expect("solve threat.json", 0, "optimal");
    }
    folder.expect(&format!("{generate} --channel 9"), 2, "no receiver on channel 9");
    folder.expect(&format!("{generate} -o design.json"), 2, "would be overwritten");
    folder.expect("generate jamming --coverage dvb-t.json --plan design.json", 2, "design.json");
    folder.expect("generate jamming --sites 0", 2, "1 or more");
    assert_eq!(folder.run("generate jamming --seed 4", 0), folder.run("generate jamming --seed 4", 0));
    assert_ne!(folder.run("generate jamming --seed 4", 0), folder.run("generate jamming --seed 5", 0));
}
