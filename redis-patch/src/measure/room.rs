//! Finds how much more memory this process and its children can use, allowing for a container's
//! cgroup limits.

use std::fs;
use std::path::{Path, PathBuf};

use rustix::process::{Resource, getrlimit};

use crate::servers::server::Server;

/// The memory limit, and how much of it is free, in bytes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Room {
    pub total: u64,
    pub free: u64,
}

/// Where one version of cgroups is mounted, and the names of its files.
struct Version {
    mount: &'static str,
    controller: &'static str,
    limit: &'static str,
    usage: &'static str,
    /// The line of memory.stat with the lowest limit among the parent groups, which a container may
    /// be unable to see.
    inherited_limit: Option<&'static str>,
    /// The lines of memory.stat for cached files, which the kernel drops before it kills anything.
    cached: [&'static str; 2],
}

const VERSIONS: [Version; 2] = [
    Version {
        mount: "sys/fs/cgroup",
        controller: "",
        limit: "memory.max",
        usage: "memory.current",
        inherited_limit: None,
        cached: ["active_file", "inactive_file"],
    },
    Version {
        mount: "sys/fs/cgroup/memory",
        controller: "memory",
        limit: "memory.limit_in_bytes",
        usage: "memory.usage_in_bytes",
        inherited_limit: Some("hierarchical_memory_limit"),
        cached: ["total_active_file", "total_inactive_file"],
    },
];

impl Room {
    /// Returns `None` if neither /proc/meminfo nor a cgroup can be read.
    pub fn now() -> Option<Self> {
        Self::under("/".as_ref())
    }

    fn under(root: &Path) -> Option<Self> {
        let machine = || {
            let text = fs::read_to_string(root.join("proc/meminfo")).ok()?;
            Some(Self {
                total: field(&text, "MemTotal:")? << 10,
                free: field(&text, "MemAvailable:")? << 10,
            })
        };
        let groups = VERSIONS.iter().flat_map(|version| {
            version.folders(root).into_iter().filter_map(|folder| version.room_in(&folder))
        });
        groups
            .chain(machine())
            .reduce(|a, b| Self { total: a.total.min(b.total), free: a.free.min(b.free) })
    }

    /// What `ulimit -v` leaves to a child of this process, if there is such a limit.
    fn of_address_space(child: u32) -> Option<Self> {
        let total = getrlimit(Resource::As).current?;
        let status = fs::read_to_string(format!("/proc/{child}/status")).ok()?;
        Some(Self { total, free: total.saturating_sub(field(&status, "VmSize:")? << 10) })
    }

    fn is_nearly_full(self) -> bool {
        self.free < (self.total / 8).min(128 << 20)
    }
}

/// Whether to stop giving these servers work, so that some memory is left for whatever else runs here.
pub fn is_running_out<'a>(servers: impl IntoIterator<Item = &'a Server>) -> bool {
    let address_spaces = servers.into_iter().filter_map(|it| Room::of_address_space(it.id()));
    address_spaces.chain(Room::now()).any(Room::is_nearly_full)
}

impl Version {
    /// Returns the folders of this process's cgroup and of each parent. In a container, the
    /// process's own group may be mounted at the root.
    fn folders(&self, root: &Path) -> Vec<PathBuf> {
        let groups = fs::read_to_string(root.join("proc/self/cgroup")).unwrap_or_default();
        let own = groups.lines().find_map(|line| {
            let (controllers, path) = line.split_once(':')?.1.split_once(":/")?;
            controllers.split(',').any(|it| it == self.controller).then_some(Path::new(path))
        });
        own.iter()
            .flat_map(|own| own.ancestors())
            .map(|it| root.join(self.mount).join(it))
            .collect()
    }

    fn room_in(&self, folder: &Path) -> Option<Room> {
        let read = |name: &str| fs::read_to_string(folder.join(name)).ok();
        let number = |name| read(name)?.trim().parse::<u64>().ok();
        let usage = number(self.usage)?;
        let stat = read("memory.stat").unwrap_or_default();
        let inherited = self.inherited_limit.and_then(|name| field(&stat, name));
        let total = number(self.limit).into_iter().chain(inherited).min()?;
        let cached: u64 = self.cached.iter().filter_map(|name| field(&stat, name)).sum();
        Some(Room { total, free: total.saturating_sub(usage.saturating_sub(cached)) })
    }
}

fn field(text: &str, name: &str) -> Option<u64> {
    let mut lines = text.lines().map(str::split_whitespace);
    lines
        .find_map(|mut words| words.next().filter(|&it| it == name).and(words.next()?.parse().ok()))
}

#[test]
fn the_tightest_limit_holds_and_cached_files_count_as_free() {
    let root = crate::folder::Folder::new().unwrap();
    let write = |name: &str, text: &str| {
        fs::create_dir_all(root.path().join(name).parent().unwrap()).unwrap();
        root.write(name, text).unwrap();
        Room::under(root.path()).map(|it| (it.total, it.free))
    };
    write("proc/self/cgroup", "4:cpu,memory:/docker/id\n0::/pod/own\n");
    assert_eq!(
        write("proc/meminfo", "MemTotal: 100 kB\nMemAvailable: 50 kB\n"),
        Some((102_400, 51_200))
    );
    write("sys/fs/cgroup/pod/own/memory.current", "10\n");
    assert_eq!(write("sys/fs/cgroup/pod/own/memory.max", "max\n"), Some((102_400, 51_200)));
    write("sys/fs/cgroup/pod/memory.current", "8000\n");
    assert_eq!(write("sys/fs/cgroup/pod/memory.max", "9000\n"), Some((9000, 1000)));
    assert_eq!(
        write("sys/fs/cgroup/pod/memory.stat", "inactive_file 500\nshmem 7\n"),
        Some((9000, 1500))
    );
    write("sys/fs/cgroup/memory/memory.usage_in_bytes", "3900\n");
    assert_eq!(write("sys/fs/cgroup/memory/memory.limit_in_bytes", "4000\n"), Some((4000, 100)));
    assert!(Room::under(root.path()).unwrap().is_nearly_full());
}

#[test]
fn a_limit_on_a_parent_that_the_container_cannot_see_holds() {
    let root = crate::folder::Folder::new().unwrap();
    for folder in ["proc/self", "sys/fs/cgroup/memory"] {
        fs::create_dir_all(root.path().join(folder)).unwrap();
    }
    root.write("proc/self/cgroup", "4:memory:/ecs/task/container\n").unwrap();
    root.write("sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n").unwrap();
    root.write("sys/fs/cgroup/memory/memory.usage_in_bytes", "1000\n").unwrap();
    root.write("sys/fs/cgroup/memory/memory.stat", "hierarchical_memory_limit 4000\n").unwrap();
    assert_eq!(Room::under(root.path()), Some(Room { total: 4000, free: 3000 }));
}
