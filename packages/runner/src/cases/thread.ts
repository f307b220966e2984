// The thread that a host or the coordinator starts as its clerk. It is bundled on its own.
import { serveErrands } from "@systole/cluster";
import { CaseClerk } from "./clerk.ts";

const clerk = new CaseClerk();
serveErrands((errand) => clerk.do(errand));
