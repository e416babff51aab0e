
// What the documentation of java.util.LinkedList promises, to be appended to the specs of its methods.
// A list's contents are its nodes, their order, and the element that each holds.
fun nodes[l: LinkedList]: set Node { l.first.*(Node <: next) & Node }
fun order[l: LinkedList]: Node -> Node { nodes[l] <: ^(Node <: next) :> Node }
fun elements[l: LinkedList]: Node -> univ { nodes[l] <: item }
fun earliest[l: LinkedList, among: set Node]: lone Node { among - among.(order[l]) }
fun latest[l: LinkedList]: lone Node { nodes[l] - order[l].Node }

pred wellFormed[l: LinkedList] {
  l + nodes[l] + nodes[l].item in Live + null
  no iden & order[l]
  l.size = #nodes[l]
  l.first = null => l.last = null else l.first.(Node <: prev) = null
  all n: nodes[l] | n.(Node <: next) = null => n = l.last else n.(Node <: next).(Node <: prev) = n
}

pred inserts[l: LinkedList, e: univ, before_, behind: set Node] {
  after wellFormed[l]
  let n = (nodes[l])' - nodes[l] {
    one n
    (elements[l])' = elements[l] + n->e
    (order[l])' = order[l] + before_->n + n->behind
  }
}

// With no node given, the contents stay as they are.
pred deletes[l: LinkedList, n: set Node] {
  after wellFormed[l]
  (elements[l])' = elements[l] - n->univ
  (order[l])' = order[l] - n->univ - univ->n
}

// Returns the node's element and deletes `gone`; of an empty list, throws and changes nothing.
pred gives[l: LinkedList, n, gone: set Node, r: univ, t: lone Object] {
  no n => (one t and t in NoSuchElementException) else (no t and r = n.item)
  deletes[l, gone]
}

// What `equals` answers is left open, but it must not throw.
pred comparable[l: LinkedList, e: univ] { true not in java_equals1_threw[e, nodes[l].item] }
fun equalTo[l: LinkedList, e: univ]: set Node {
  { n: nodes[l] | e = null => n.item = null else java_equals1[e, n.item] = true }
}

pred removesEarliest[l: LinkedList, matching: set Node, b: Int, t: lone Object] {
  no t
  b = (some matching => true else false)
  deletes[l, earliest[l, matching]]
}

one sig Given { list: one LinkedList, element, returned: one Object + null, integer: one Int, exception: lone Object }
fact { wellFormed[Given.list] and Given.element in Live + null }
