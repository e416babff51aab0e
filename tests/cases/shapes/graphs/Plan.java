package demo;

/** Tasks that may be shared, and may even depend on themselves. */
public final class Plan {
    private static final class Task {
        int cost;
        Task left;
        Task right;
    }

    private Task goal;

    private static Task task(int cost) {
        Task task = new Task();
        task.cost = cost;
        return task;
    }

    public void extendLeft(int cost) {
        Task task = goal;
        while (task != null && task.left != null) {
            task = task.left;
        }
        if (task != null && cost >= task.cost) {
            task.left = task(cost);
        }
    }

    public void shortcut() {
        for (Task task = goal; task != null && task.right != null; task = task.right) {
            task.left = task.right.left;
        }
    }

    public void add(int cost) {
        goal = with(goal, Math.max(cost, 1));
    }

    private static Task with(Task task, int cost) {
        if (task == null) {
            return task(cost);
        }
        if (cost < task.cost) {
            task.left = with(task.left, cost);
        } else {
            task.right = with(task.right, cost);
        }
        return task;
    }

    // bug: the task may have another parent, which costs more
    public void cheapen() {
        if (goal != null && goal.left != null) {
            goal.left.cost = goal.cost;
        }
    }
}
