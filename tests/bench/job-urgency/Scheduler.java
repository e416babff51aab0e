package demo;

/** Starts the most urgent jobs. Which those are takes much arithmetic; that none is lost takes none. */
public final class Scheduler {
    private static final class Job {
        int cost;
        int deadline;
        int weight;
        Job next;
    }

    private Job waiting;
    private Job running;

    public void startTwo(int now) {
        start(mostUrgent(now));
        start(mostUrgent(now + 1));
    }

    private void start(Job chosen) {
        Job before = null;
        for (Job job = waiting; job != null; job = job.next) {
            if (job == chosen) {
                if (before == null) {
                    waiting = job.next;
                } else {
                    before.next = job.next;
                }
                job.next = running;
                running = job;
                return;
            }
            before = job;
        }
    }

    private Job mostUrgent(int now) {
        Job best = null;
        long highest = Long.MIN_VALUE;
        for (Job job = waiting; job != null; job = job.next) {
            long urgency = urgency(job, now);
            if (urgency > highest) {
                highest = urgency;
                best = job;
            }
        }
        return best;
    }

    private static long urgency(Job job, int now) {
        long slack = (long) job.deadline - now;
        return (long) job.weight * job.cost / (slack * slack + 1 | 1);
    }
}
