//! The paper's comparison: the heap against the treap's variants, on the in-degree side of
//! Krapivsky's model (p = 0.2, mass k + 3.5).

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use quicknet::base::random::Key;
use quicknet::heap::Heap;
use quicknet::index::Index;
use quicknet::treap::{Priority, Sort, Treap};

fn grow(mut index: impl Index<f64>, n: usize) {
    let random = &mut Key::new(1).stream();
    for _ in 0..n {
        index.insert(3.5).unwrap();
        loop {
            let (node, mass) = index.sample(|_| ()).unwrap().unwrap();
            index.update(node, mass + 1.0).unwrap();
            if random.unit() < 0.2 {
                break;
            }
        }
    }
}

fn compare(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("krapivsky");
    group.sample_size(10);
    let draws = || Key::new(2).stream();
    for n in [1_000, 100_000] {
        group.throughput(Throughput::Elements(5 * n as u64));
        let id = |name: &str| BenchmarkId::new(name, n);
        group.bench_function(id("heap"), |b| b.iter(|| grow(Heap::new(n, draws()).unwrap(), n)));
        for sort in [Sort::Id, Sort::Mass] {
            for priority in [Priority::Random, Priority::Mass] {
                group.bench_function(id(&format!("treap {sort:?} {priority:?}")), |b| {
                    b.iter(|| grow(Treap::new(n, sort, priority, draws()).unwrap(), n));
                });
            }
        }
    }
    group.finish();
}

criterion_group!(benches, compare);
criterion_main!(benches);
