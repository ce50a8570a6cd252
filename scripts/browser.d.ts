// What trame puts on the page before the workbench's scripts run.
interface Window {
  trame: any;
  Vue: any;
  volviz: any;
}
