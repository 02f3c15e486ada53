//! Parting the vertices of a graph: into connected components, or into those that are kept and the rest.

use petgraph::unionfind::UnionFind;

/// The components of the graph on 0..n, in the order of their least members.
pub fn components(n: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Vec<Vec<usize>> {
    let mut joined = UnionFind::<usize>::new(n);
    for (a, b) in edges {
        joined.union(a, b);
    }
    let mut place = vec![None; n];
    let mut components: Vec<Vec<usize>> = Vec::new();
    for (member, root) in joined.into_labeling().into_iter().enumerate() {
        let index = *place[root].get_or_insert_with(|| {
            components.push(Vec::new());
            components.len() - 1
        });
        components[index].push(member);
    }
    components
}

/// For each item, the number that it has among those that are kept. That of another means nothing.
pub fn numbers_of_kept(kept: &[bool]) -> Vec<u32> {
    let mut numbers = Vec::with_capacity(kept.len());
    let mut count = 0;
    for &is_kept in kept {
        numbers.push(count);
        count += u32::from(is_kept);
    }
    numbers
}
