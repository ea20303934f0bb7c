//! Brings every join into one form: each incoming transition leaves a state, and at most one has a trigger.

use itertools::Itertools;

use super::Edge;
use crate::system::{Chart, RegionId, VertexId, VertexKind};
use crate::uml::{Impact, Note, TransitionKind};

pub(super) fn prepare(chart: &mut Chart, edges: &mut Vec<Edge>, notes: &mut Vec<Note>) {
    let incoming = (0..edges.len()).into_group_map_by(|&edge| edges[edge].target);
    let outgoing = (0..edges.len()).into_group_map_by(|&edge| edges[edge].source);
    for join in chart.vertices.indices() {
        let arms = arms(chart, join, incoming.get(&join).map_or(&[], Vec::as_slice), edges);
        chart.vertices[join].joins = arms.len() > 1;
        let leaders = if arms.len() > 1 {
            arms.into_iter().map(|(region, arm)| lead_from_state(chart, join, region, &arm, edges, notes)).collect()
        } else {
            arms.into_iter().flat_map(|(_, arm)| arm).collect_vec()
        };
        if let (VertexKind::Join, Some(&[exit])) = (chart.vertices[join].kind, outgoing.get(&join).map(Vec::as_slice))
            && !edges[exit].triggers.is_empty()
            && let Some((&first, others)) = leaders.split_first()
            && edges[first].triggers.is_empty()
        {
            edges[first].triggers = std::mem::take(&mut edges[exit].triggers);
            others.iter().for_each(|&other| edges[other].is_passive = true);
        }
    }
}

/// The incoming edges, grouped so that the join waits for one of each group.
fn arms(chart: &Chart, join: VertexId, incoming: &[usize], edges: &[Edge]) -> Vec<(RegionId, Vec<usize>)> {
    let region_of = |vertex: VertexId| chart.vertices[vertex].region;
    match chart.vertices[join].kind {
        VertexKind::Join => incoming.iter().map(|&edge| (region_of(edges[edge].source), vec![edge])).collect(),
        VertexKind::ExitPoint(state) => {
            let lies_in =
                |edge: usize, region| chart.enclosing_regions(region_of(edges[edge].source)).contains(&region);
            let arm = |&region| (region, incoming.iter().copied().filter(|&edge| lies_in(edge, region)).collect_vec());
            chart.vertices[state].regions.iter().map(arm).filter(|(_, arm)| !arm.is_empty()).collect()
        }
        _ => Vec::new(),
    }
}

/// The one completion transition by which `arm` enters the join, through a new waiting state if need be.
fn lead_from_state(
    chart: &mut Chart,
    join: VertexId,
    region: RegionId,
    arm: &[usize],
    edges: &mut Vec<Edge>,
    notes: &mut Vec<Note>,
) -> usize {
    if let [only] = *arm
        && edges[only].triggers.is_empty()
        && chart.vertices[edges[only].source].kind == VertexKind::State
    {
        return only;
    }
    let span = edges[arm[0]].span.clone();
    let name = Some(chart.vertices[join].name.as_str()).filter(|name| !name.is_empty()).unwrap_or("join").to_owned();
    notes.push(Note {
        impact: Impact::Interpreted,
        element: format!("join `{name}` of `{}`", chart.name),
        message: format!("a transition into it fires on its own, and then waits in an added state `waiting_at_{name}`"),
        span: span.clone(),
    });
    let waiting = chart.add_vertex(&format!("waiting_at_{name}"), VertexKind::State, region, &span);
    arm.iter().for_each(|&edge| edges[edge].target = waiting);
    edges.push(Edge {
        name: String::new(),
        xmi_id: String::new(),
        source: waiting,
        target: join,
        kind: TransitionKind::External,
        triggers: Vec::new(),
        is_passive: false,
        guard: None,
        effect: None,
        span,
    });
    edges.len() - 1
}
